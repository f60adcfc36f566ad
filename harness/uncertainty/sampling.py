"""How wrong a grid's total could be for the pattern that it measured.

Aliasing hides in the samples, so they alone cannot tell. Instead, many sources of the device's size,
whose true totals are known, are sampled on the same grid. Those whose samples look like the measured
ones give the error.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from harness.sphere.directions import DB_PER_RELATIVE_ERROR, Floats, Mask, floats, mean_spacing_deg, nearest
from harness.sphere.grid import Grid
from harness.sphere.spectrum import band_limit
from harness.uncertainty.fingerprint import Fingerprint, Fingerprints
from harness.uncertainty.lookalikes import Population, sampled_sources

UNDERSAMPLED_DB = 0.5
MAX_LOOKALIKE_POINTS = 1_200
_ORIENTATIONS = 6
FLOOR_DB = 0.02  # the least that is ever claimed: smaller errors cannot be told apart
# A figure too small is worse than one too large, and a cluster's samples tell less of its size than a beam's.
_BEAM_MARGIN, _CLUSTER_MARGIN = 1.2, 1.55
_NEIGHBOURS = 40
_BEAMED_MEAN_SQUARE = 2.0
_REFERENCE_WAVELENGTHS = 4.1  # the array that the standards size their grids for
_MOST_TIMES_RESOLVED = 3.5
_READING_SCATTER = 0.2  # so much detail may be only noise in the readings
_MOST_TIMES_NOISE = 2.5


@dataclass(frozen=True)
class SamplingUncertainty:
    """`standard_db` is only a rough guide when `undersampled`."""

    standard_db: float
    undersampled: bool
    basis: str
    size_too_small: bool = False


class _ErrorModel:
    """Kernel ridge regression from a fingerprint to the logarithm of the look-alikes' RMS error."""

    def __init__(self, seen: Fingerprints, errors_db: Floats) -> None:
        fingerprints, self.most_detail = seen.features, float(np.quantile(seen.detail, 0.995))
        self._centre = fingerprints.mean(axis=0)
        variances, axes = np.linalg.eigh(np.cov(fingerprints.T))
        # Part way to whitening: the slope of the spectrum tells more than its variance suggests.
        self._metric = axes / (np.maximum(variances, 0) + 0.05) ** 0.4
        self._known = (fingerprints - self._centre) @ self._metric
        self._landmarks = self._known[:: max(1, len(self._known) // 300)]
        self._width = 0.5 * float(np.mean(np.sum(self._known**2, axis=1)))
        targets = np.log(np.hypot(errors_db, FLOOR_DB))
        self._level, self._highest = float(targets.mean()), float(targets.max())
        design = self._kernel(self._known)
        ridge = 0.05 * self._kernel(self._landmarks) + 1e-6 * np.eye(len(self._landmarks))
        self._fit = np.linalg.solve(design.T @ design + ridge, design.T @ (targets - self._level))
        self._misses = targets - self._level - design @ self._fit

    def _kernel(self, places: Floats) -> Floats:
        lengths = np.sum(places**2, axis=1)[:, None] + np.sum(self._landmarks**2, axis=1)
        return floats(np.exp((2 * places @ self._landmarks.T - lengths) / self._width))

    def rms_db(self, fingerprint: Floats) -> float:
        place = (fingerprint - self._centre) @ self._metric
        alike = np.argsort(np.sum((self._known - place) ** 2, axis=1))[:_NEIGHBOURS]
        predicted = min(self._level + float(self._kernel(place)[0] @ self._fit), self._highest)
        squared = math.exp(2 * predicted) * float(np.mean(np.exp(2 * self._misses[alike])))
        return math.sqrt(max(squared - FLOOR_DB**2, 0))


class SamplingEstimator:
    """For one grid, rule and device size. Building it is the cost; each pattern is then quick.

    `weights` are the rule's own, before any policy: the unreachable cap is a term of its own.
    """

    def __init__(self, grid: Grid, weights: Floats, measured: Mask, size_wavelengths: float | None) -> None:
        self._grid, self._weights, self._measured = grid, weights / weights.sum(), measured
        # The diameter whose finest lobes repeat at the grid's spacing.
        self._resolved_wavelengths = 1 / math.radians(mean_spacing_deg(len(grid)))
        self._assumed_wavelengths = max(0.9 * self._resolved_wavelengths, _REFERENCE_WAVELENGTHS)
        self._size_given = size_wavelengths is not None
        self._size_wavelengths = size_wavelengths or self._assumed_wavelengths
        self._models: dict[bool, _ErrorModel] = {}

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self._grid, self._weights, self._measured)

    def _model(self, beamed: bool) -> _ErrorModel:
        if beamed not in self._models:
            # Past a few times the resolved size the samples are as good as random, and more changes nothing.
            size = min(self._size_wavelengths, _MOST_TIMES_RESOLVED * self._resolved_wavelengths)
            population = Population(size, self._size_given and size == self._size_wavelengths, beamed)
            sources = int(np.clip(160_000 / len(self._grid), 150, 900))
            samples = sampled_sources(self._grid.vectors, population, sources, _ORIENTATIONS)
            squares = (10 * np.log10(np.maximum(samples @ self._weights, 1e-3))) ** 2
            typical = np.repeat(squares[:, 1:].mean(axis=1, keepdims=True), _ORIENTATIONS, axis=1)
            typical[:, 0] = np.maximum(typical[:, 0], squares[:, 0])
            seen = self._fingerprint(samples[..., self._measured].reshape(typical.size, -1))
            self._models[beamed] = _ErrorModel(seen, np.sqrt(typical).ravel())
        return self._models[beamed]

    @cached_property
    def _neighbours(self) -> tuple[np.typing.NDArray[np.intp], Floats]:
        """For each measured point, its neighbours and their weights in a local mean."""
        grid, used = self._grid, self._measured
        near = nearest(grid.vectors[used], grid.vectors[used], 9)[:, 1:]
        distances = np.linalg.norm(grid.vectors[used][near] - grid.vectors[used][:, None], axis=-1)
        closeness = np.exp(-((distances / distances[:, 2:3]) ** 2))
        return near, floats(closeness / closeness.sum(axis=1, keepdims=True))

    def _from_roughness_db(self, power: Floats, weights: Floats) -> float:
        """Treats what the neighbours do not predict as random. Cautious, and cheap on any grid."""
        near, shares = self._neighbours
        surprise = power - np.sum(power[near] * shares, axis=1)
        return DB_PER_RELATIVE_ERROR * float(np.linalg.norm(weights * surprise) / (weights @ power))

    def _resolves_the_size(self) -> bool:
        rings = self._grid.rings
        degree = band_limit(self._size_wavelengths)
        return self._size_given and rings is not None and min(len(rings.counts), rings.counts.max()) > degree

    def _contradicts_the_size(self, detail: float, beamed: bool) -> bool:
        """Whether the samples hold clearly more detail than any simulated source of this size."""
        could_be_larger = (
            self._size_given and self._size_wavelengths < _MOST_TIMES_RESOLVED * self._resolved_wavelengths
        )
        return could_be_larger and detail > 1.2 * self._model(beamed).most_detail + _READING_SCATTER

    @cached_property
    def _larger(self) -> "SamplingEstimator":
        size = max(1.5 * self._size_wavelengths, self._assumed_wavelengths)
        return SamplingEstimator(self._grid, self._weights, self._measured, size)

    def _aliases_in_theta(self) -> bool:
        rings = self._grid.rings
        degree = 2 * math.pi * self._size_wavelengths
        return (
            self._size_given
            and rings is not None
            and 2 * (len(rings.counts) - 1) < degree + math.cbrt(degree)
        )

    def __call__(self, power: Floats, band_weights: Floats | None = None) -> SamplingUncertainty:
        """`power` is linear, at the measured points. Give `band_weights` for a partial sphere."""
        weights = (self._weights if band_weights is None else band_weights)[self._measured]
        if not weights @ power > 0:
            return SamplingUncertainty(0.0, True, "no power was measured")
        if band_weights is not None or len(self._grid) > MAX_LOOKALIKE_POINTS:
            standard_db = self._from_roughness_db(power, weights)
            basis = "from the roughness of the samples, assuming that no beam falls wholly between them"
            if band_weights is None and self._resolves_the_size():
                standard_db, basis = min(standard_db, 0.01), "the grid resolves a source of the stated size"
            return SamplingUncertainty(standard_db, standard_db > UNDERSAMPLED_DB, basis)
        seen = self._fingerprint(power[None])
        # Samples with no unresolved detail are a smooth pattern, however large the device.
        standard_db = _MOST_TIMES_NOISE * float(seen.noise_db[0])
        if standard_db > FLOOR_DB:
            beamed = bool(seen.mean_square[0] > _BEAMED_MEAN_SQUARE)
            if self._contradicts_the_size(float(seen.detail[0]), beamed):
                return replace(self._larger(power), size_too_small=True)
            margin = _BEAM_MARGIN if beamed else _CLUSTER_MARGIN
            standard_db = min(standard_db, margin * self._model(beamed).rms_db(seen.features))
        if seen.level_rings[0] and self._aliases_in_theta():
            basis = "the pattern is the same all round z, and the rings are too few for a source this long"
            return SamplingUncertainty(max(standard_db, 2 * UNDERSAMPLED_DB), True, basis)
        basis = f"from simulated sources up to {self._size_wavelengths:.2g} wavelengths across"
        if not self._size_given:
            basis += " (assumed, as no size was given)"
        return SamplingUncertainty(max(standard_db, FLOOR_DB), standard_db > UNDERSAMPLED_DB, basis)
