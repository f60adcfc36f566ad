"""Random sources that fit inside a given diameter: what a device of that size might radiate."""

import math
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import Floats, floats, random_rotations
from harness.sphere.patterns import DipoleCluster, Pattern, dense_sphere, line_factor
from harness.sphere.spectrum import band_limit


@dataclass(frozen=True)
class _Panel(Pattern):
    """A steered rectangular array in the yz plane, of elements with a smooth lobe towards +x."""

    counts: tuple[int, int]
    pitch_wavelengths: float
    steering: tuple[float, float]
    element_sharpness: float

    def power(self, vectors: Floats) -> Floats:
        power = np.exp(self.element_sharpness * (vectors[..., 0] - 1))
        for axis, count, steer in zip((1, 2), self.counts, self.steering, strict=True):
            power *= line_factor(count, np.pi * self.pitch_wavelengths * (vectors[..., axis] - steer))
        return floats(power)


@dataclass(frozen=True)
class _EndFire(Pattern):
    """A travelling wave along z, as on a Yagi or a helix."""

    length_wavelengths: float
    slowness: float

    def power(self, vectors: Floats) -> Floats:
        return floats(np.sinc(self.length_wavelengths * (vectors[..., 2] - self.slowness)) ** 2)


def _panel(size: float, rng: np.random.Generator) -> Pattern:
    """`size` is the diagonal of the aperture, or sometimes only that of the elements' centres."""
    aspect = min(rng.uniform(0.03, 0.95), math.pi / 4)
    pitch = 0.5 if rng.random() < 0.7 else rng.uniform(0.4, 0.7)
    overhang = rng.random() < 0.4
    across, along = (
        max(1, round(size * side / pitch + overhang)) for side in (math.sin(aspect), math.cos(aspect))
    )
    pitch = min(pitch, size / max(math.hypot(across - 1, along - 1), 1))
    steer = rng.uniform(-0.6, 0.6, 2) * (rng.random() < 0.3)
    return _Panel((across, along), pitch, (steer[0], steer[1]), rng.uniform(0.2, 1.6) ** 2)


def _cluster(extent: float, rng: np.random.Generator) -> Pattern:
    cluster = DipoleCluster.random(extent, int(rng.choice([2, 3, 4, 6, 8, 12])), rng)
    if len(cluster.moments) > 2 or rng.random() < 0.5:
        return cluster
    return DipoleCluster(floats([[0, 0, -extent / 2], [0, 0, extent / 2]]), np.eye(3, dtype=complex)[[2, 2]])


@dataclass(frozen=True)
class Population:
    """What is known of the device. Unless `fills_size`, any size up to the limit is as likely."""

    size_wavelengths: float
    fills_size: bool
    beamed: bool

    def draw(self, rng: np.random.Generator) -> Pattern:
        beam = rng.random() < (0.9 if self.beamed else 0.1)
        share = rng.uniform(0.92, 1.04) if beam else rng.uniform(0.65, 1.02)
        if not self.fills_size or rng.random() < 0.25:
            share = rng.uniform(0.05, 0.95)
        extent = self.size_wavelengths * share
        if not beam:
            return _cluster(extent, rng)
        if rng.random() < 0.9:
            return _panel(extent, rng)
        return _EndFire(extent, 1 + rng.uniform(0, 0.5) / max(extent, 0.5))


def sampled_sources(vectors: Floats, population: Population, sources: int, orientations: int) -> Floats:
    """Samples relative to the true mean, by source, orientation and point.

    Every other source starts square to the chamber's axes, as devices are usually mounted.
    """
    rng = np.random.default_rng(38_810)
    dense_vectors, dense_weights = dense_sphere(band_limit(1.04 * population.size_wavelengths) // 2 + 4)
    rotations = random_rotations(sources * orientations, rng).reshape(sources, orientations, 3, 3)
    samples = np.empty((sources, orientations, len(vectors)))
    for index in range(sources):
        source = population.draw(rng)
        if index % 2:
            rotations[index, 0] = np.roll(np.eye(3), max(int(rng.integers(-1, 3)), 0), axis=0)
        power = source.power(np.vstack([dense_vectors, *(vectors @ rotations[index])]))
        mean = dense_weights @ power[: len(dense_weights)]
        samples[index] = power[len(dense_weights) :].reshape(orientations, -1) / mean
    return samples
