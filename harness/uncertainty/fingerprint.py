"""What a set of samples looks like, in a few numbers that a turn of the device hardly changes."""

import math
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import DB_PER_RELATIVE_ERROR, Floats, Mask, floats
from harness.sphere.grid import Grid
from harness.sphere.spectrum import legendre_functions

_BANDS = 5


@dataclass(frozen=True, eq=False)
class Fingerprints:
    """A row for each set of samples."""

    features: Floats
    noise_db: Floats  # the error if all the unresolved detail acted as random noise
    detail: Floats  # the RMS of that detail, relative to the mean power
    mean_square: Floats  # of the power relative to its mean: 1 when isotropic, large for a beam
    level_rings: Mask  # the pattern has detail in theta and none in phi


class Fingerprint:
    """Numbers that say how peaked and how rough a set of samples is, whatever its level."""

    def __init__(self, grid: Grid, weights: Floats, measured: Mask) -> None:
        self._weights = np.maximum(weights[measured], 0.1 / len(grid))
        self._weights /= self._weights.sum()
        self._root_weights = np.sqrt(self._weights)
        theta, phi = np.radians(grid.theta_deg[measured]), np.radians(grid.phi_deg[measured])
        rings = len(grid.rings.counts) if grid.rings else len(grid)
        top_degree = max(1, round(min(0.8 * math.sqrt(measured.sum()), rings - 2) - 0.7))
        turns = np.exp(1j * np.arange(top_degree + 1)[:, None] * phi)
        harmonics = []
        for degree, functions in enumerate(legendre_functions(np.cos(theta), top_degree)):
            rows = functions * turns[: degree + 1] * self._root_weights
            harmonics += [rows.real, rows.imag[1:]]
        # Made orthonormal on these very points, so that a smooth pattern leaves nothing in the upper bands.
        self._basis = np.linalg.qr(np.vstack(harmonics).T)[0]
        band = np.ceil(np.floor(np.sqrt(np.arange(self._basis.shape[1]))) * _BANDS / top_degree)
        self._bands = floats([band == number for number in np.unique(band[1:])]).T
        self._ring_of_point = grid.rings.of_point[measured] if grid.rings else None

    def _energies(self, samples: Floats) -> Floats:
        """By band of degrees; last, what is left over."""
        scaled = samples * self._root_weights
        squares = (scaled @ self._basis) ** 2
        left = np.maximum(np.sum(scaled**2, axis=1) - squares.sum(axis=1), 0)
        return np.column_stack([squares @ self._bands, left])

    def _axial_symmetry(self, power: Floats) -> Floats:
        """Near 1 where every ring is level, so that its points all make the same error."""
        if self._ring_of_point is None:
            return np.zeros(len(power))
        members = floats(self._ring_of_point[:, None] == np.unique(self._ring_of_point))
        ring_means = power @ (members / members.sum(axis=0)) @ members.T
        between, total = ((values - 1) ** 2 @ self._weights for values in (ring_means, power))
        return floats((between / (total + 1e-9)) ** 4)

    def __call__(self, samples: Floats) -> Fingerprints:
        samples = samples + 1e-12 * samples.max(axis=1, keepdims=True) + 1e-300
        power = samples / (samples @ self._weights)[:, None]
        amplitude = np.sqrt(power)
        energies, symmetry = self._energies(power), self._axial_symmetry(power)
        peakedness = [power.max(axis=1), power**2 @ self._weights, (amplitude @ self._weights) ** 6]
        columns = np.column_stack([energies + 1e-4, self._energies(amplitude) + 1e-4, *peakedness])
        detail = energies[:, -1] + symmetry * energies[:, -2]
        independent = len(self._weights) ** (1 - symmetry / 2)
        noise_db = DB_PER_RELATIVE_ERROR * np.sqrt(detail / independent)
        level_rings = (symmetry > 0.8) & (energies[:, 2:].sum(axis=1) > 1e-3)
        features = np.column_stack([np.log(columns), 3 * symmetry])
        return Fingerprints(features, noise_db, np.sqrt(energies[:, -1]), peakedness[1], level_rings)
