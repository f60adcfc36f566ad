"""Antenna patterns as functions of direction, and the analytic models."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from harness.sphere.directions import (
    Floats,
    angles_deg,
    floats,
    normalised,
    polarisation_axes,
    unit_vectors,
)
from harness.sphere.quadrature import weights_of
from harness.sphere.ring_grids import gauss_legendre


@cache
def dense_sphere(latitudes: int) -> tuple[Floats, Floats]:
    """Vectors and weights that integrate harmonics below degree 2 x latitudes exactly."""
    grid = gauss_legendre(latitudes)
    return grid.vectors, weights_of(grid, "gauss-legendre")


def _projector(vectors: Floats) -> Floats:
    return vectors[..., :, None] * vectors[..., None, :]


class Pattern(ABC):
    """Linear power over directions, which are unit vectors in the device's own frame."""

    @abstractmethod
    def power(self, vectors: Floats) -> Floats:
        """The sum of both polarisations."""

    def coherency(self, vectors: Floats) -> Floats:
        """Matrices C such that a linear probe along p receives a power in proportion to p C p."""
        return _projector(polarisation_axes(*angles_deg(vectors))[0])

    @cached_property
    def mean_power(self) -> float:
        vectors, weights = dense_sphere(200)
        return float(weights @ self.power(vectors))

    def polarised_power(self, theta_deg: float, phi_deg: float, rotation: Floats) -> tuple[float, float]:
        """The theta and phi parts in the chamber's frame, with the device turned by `rotation`."""
        frame = unit_vectors([theta_deg, theta_deg + 90, 90], [phi_deg, phi_deg, phi_deg + 90]) @ rotation
        total = float(self.power(frame[:1])[0])
        coherency = self.coherency(frame[:1])[0]
        theta_part, phi_part = (max(float(probe @ coherency @ probe), 0.0) for probe in frame[1:])
        share = theta_part / (theta_part + phi_part) if theta_part + phi_part > 0 else 0.5
        return total * share, total * (1 - share)


class Isotropic(Pattern):
    """Equal power everywhere, half in each polarisation."""

    def power(self, vectors: Floats) -> Floats:
        return np.ones(vectors.shape[:-1])

    def coherency(self, vectors: Floats) -> Floats:
        return np.eye(3) - _projector(vectors)


@dataclass(frozen=True)
class TwoElements(Pattern):
    """Two current elements along z, in phase. With no gap between them, a short dipole."""

    size_wavelengths: float = 0.0

    def power(self, vectors: Floats) -> Floats:
        z = vectors[..., 2]
        return floats(np.maximum(1 - z**2, 0) * np.cos(np.pi * self.size_wavelengths * z) ** 2)


def line_factor(count: int, half_phase: Floats) -> Floats:
    """|sum of `count` unit phasors|^2 / count, for a phase step of twice `half_phase`."""
    if count <= 2:
        return floats(2 * np.cos(half_phase) ** 2) if count == 2 else np.ones_like(half_phase)
    sine = np.sin(half_phase)
    on_lobe = np.abs(sine) < 1e-7
    return floats(
        np.where(on_lobe, count, np.sin(count * half_phase) / np.where(on_lobe, 1, sine)) ** 2 / count
    )


@dataclass(frozen=True)
class PlanarArray(Pattern):
    """Rows along z and columns along y, facing +x. The defaults are those of TR 38.810 G.1.1."""

    rows: int = 8
    columns: int = 2
    spacing_wavelengths: float = 0.5
    theta_width_deg: float = 130.0
    phi_width_deg: float = 260.0
    beams_deg: tuple[tuple[float, float], ...] = ((90.0, 0.0),)  # of several, the strongest counts

    def power(self, vectors: Floats) -> Floats:
        x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
        across_db = 12 * (np.arctan2(y, x) / math.radians(self.phi_width_deg)) ** 2
        along_db = 12 * (np.arcsin(np.clip(z, -1, 1)) / math.radians(self.theta_width_deg)) ** 2
        element = np.exp((1.5 - np.minimum(across_db + along_db, 30)) * (math.log(10) / 10))
        scale = np.pi * self.spacing_wavelengths
        beams = self._beam_vectors.reshape(-1, *[1] * z.ndim, 3)
        factors = line_factor(self.rows, scale * (z - beams[..., 2])) * line_factor(
            self.columns, scale * (y - beams[..., 1])
        )
        return floats(element * factors.max(axis=0))

    @cached_property
    def _beam_vectors(self) -> Floats:
        return unit_vectors(*np.transpose(self.beams_deg))


@dataclass(frozen=True, eq=False)
class DipoleCluster(Pattern):
    """Short dipoles with complex moments: a stand-in for a device whose whole body radiates."""

    positions_wavelengths: Floats
    moments: np.typing.NDArray[np.complex128]

    @classmethod
    def random(cls, size_wavelengths: float, count: int, rng: np.random.Generator) -> "DipoleCluster":
        """Dipoles anywhere in a ball of that diameter, the first two at the ends of a diameter."""
        positions = normalised(rng.standard_normal((count, 3)))
        positions[2:] *= rng.random((max(count - 2, 0), 1)) ** (1 / 3)
        positions[1:2] = -positions[:1]
        moments = rng.standard_normal((count, 3)) * np.exp(2j * np.pi * rng.random((count, 1)))
        return cls(positions * size_wavelengths / 2, moments)

    def _summed_moment(self, vectors: Floats) -> tuple[Floats, Floats]:
        phases = 2 * np.pi * vectors @ self.positions_wavelengths.T
        single = phases.astype(np.float32)  # many times quicker, and good to a millionth of the peak
        cosine, sine = np.cos(single), np.sin(single)
        real, imaginary = self.moments.real, self.moments.imag
        return cosine @ real - sine @ imaginary, sine @ real + cosine @ imaginary

    def power(self, vectors: Floats) -> Floats:
        transverse = [
            np.einsum("...i,...i", part, part) - np.einsum("...i,...i", part, vectors) ** 2
            for part in self._summed_moment(vectors)
        ]
        return floats(np.maximum(transverse[0] + transverse[1], 0))

    def coherency(self, vectors: Floats) -> Floats:
        real, imaginary = self._summed_moment(vectors)
        return _projector(real) + _projector(imaginary)


def _array(
    rows: int = 8,
    columns: int = 2,
    spacing: float = 0.5,
    theta_width: float = 130.0,
    phi_width: float = 260.0,
    steer: tuple[float, float] = (90.0, 0.0),
) -> PlanarArray:
    return PlanarArray(rows, columns, spacing, theta_width, phi_width, ((steer[0], steer[1]),))


def _beam_envelope(
    rows: int = 8,
    columns: int = 2,
    spacing: float = 0.5,
    theta_width: float = 130.0,
    phi_width: float = 260.0,
) -> PlanarArray:
    beams = tuple((float(theta), float(phi)) for theta in range(45, 136, 15) for phi in (-45, 0, 45))
    return replace(_array(rows, columns, spacing, theta_width, phi_width), beams_deg=beams)


def _dipole() -> Pattern:
    return TwoElements()


def _two_elements(wavelengths: float = 4.0) -> Pattern:
    return TwoElements(wavelengths)


def _dipole_cluster(wavelengths: float = 1.0, elements: int = 6, seed: int = 0) -> Pattern:
    return DipoleCluster.random(wavelengths, elements, np.random.default_rng(seed))


MODELS: dict[str, Callable[..., Pattern]] = {
    "isotropic": Isotropic,
    "dipole": _dipole,
    "3gpp-8x2": _array,
    "array": _array,
    "beam-envelope": _beam_envelope,
    "two-element": _two_elements,
    "dipole-cluster": _dipole_cluster,
}
