"""Weight vectors and sampling estimators, kept for reuse: every frequency of a scan needs the same ones."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from harness.sphere.bands import WHOLE_SPHERE, Band, band_weights
from harness.sphere.directions import Floats, Ints, Mask, SphereError, nearest
from harness.sphere.grid import Grid
from harness.sphere.unreachable import apply_policy
from harness.uncertainty.sampling import SamplingEstimator

_SIZE_STEP = 1.02  # nearby frequencies share an estimator


@dataclass(frozen=True)
class Layout:
    """A grid and which of its points were measured, compared by value."""

    key: tuple[bytes, ...]
    grid: Grid = field(compare=False)
    measured: Mask = field(compare=False)
    reachable: Mask = field(compare=False)

    @cached_property
    def neighbours(self) -> Ints:
        vectors = self.grid.vectors[self.measured]
        return nearest(vectors, vectors, 7)[:, 1:]


@lru_cache(maxsize=8)
def _shared(layout: Layout) -> Layout:
    return layout


def layout_of(grid: Grid, measured: Mask, reachable: Mask) -> Layout:
    arrays = grid.theta_deg, grid.phi_deg, measured, reachable, np.asarray(grid.supplied_weights, dtype=float)
    key = (*(array.tobytes() for array in arrays), f"{grid.preferred_rule} {grid.description}".encode())
    return _shared(Layout(key, grid, measured, reachable))


@lru_cache(maxsize=64)
def rule_weights(layout: Layout, rule: str, band: Band) -> Floats:
    return band_weights(layout.grid, rule, band)


@lru_cache(maxsize=64)
def final_weights(layout: Layout, rule: str, band: Band, policy: str) -> Floats:
    weights = rule_weights(layout, rule, band)
    if np.any(weights[layout.reachable & ~layout.measured]):
        raise SphereError(
            f"{rule} needs points that this run did not measure, and only unreachable ones are filled"
        )
    return apply_policy(layout.grid, weights, layout.measured, policy)


@lru_cache(maxsize=32)
def _estimator(layout: Layout, rule: str, size_wavelengths: float | None) -> SamplingEstimator:
    return SamplingEstimator(
        layout.grid, rule_weights(layout, rule, WHOLE_SPHERE), layout.measured, size_wavelengths
    )


def sampling_estimator(layout: Layout, rule: str, size_wavelengths: float | None) -> SamplingEstimator:
    rounded = size_wavelengths and float(_SIZE_STEP ** round(np.log(size_wavelengths) / np.log(_SIZE_STEP)))
    return _estimator(layout, rule, rounded)
