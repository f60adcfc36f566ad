"""Weights and sampling estimators, cached because every frequency of a scan needs the same ones."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from harness.sphere.bands import WHOLE_SPHERE, Band, band_weights
from harness.sphere.directions import Floats, Ints, Mask, SphereError, nearest
from harness.sphere.grid import Grid
from harness.sphere.quadrature import choose_rule
from harness.sphere.unreachable import apply_policy
from harness.uncertainty.sampling import SamplingEstimator

_NEIGHBOURS = 6


@dataclass(frozen=True)
class Layout:
    """A grid and which of its points were measured. Equal layouts have equal keys, so one can key a cache."""

    key: tuple[bytes, ...]
    grid: Grid = field(compare=False)
    measured: Mask = field(compare=False)
    reachable: Mask = field(compare=False)

    @cached_property
    def neighbours(self) -> Ints:
        """For each measured point, the nearest others. Both are numbered among the measured points."""
        vectors = self.grid.vectors[self.measured]
        with_itself = nearest(vectors, vectors, _NEIGHBOURS + 1)
        return with_itself[:, 1:]


@lru_cache(maxsize=8)
def _first_equal(layout: Layout) -> Layout:
    """The first layout seen that equals this one, with all that it has already worked out."""
    return layout


def layout_of(grid: Grid, measured: Mask, reachable: Mask) -> Layout:
    """The layout of a pattern. Patterns on the same points share one."""
    supplied_weights = np.asarray(grid.supplied_weights, dtype=float)
    arrays = (grid.theta_deg, grid.phi_deg, supplied_weights, measured, reachable)
    names = f"{grid.preferred_rule} {grid.description}".encode()
    key = (*(array.tobytes() for array in arrays), names)
    return _first_equal(Layout(key, grid, measured, reachable))


@lru_cache(maxsize=64)
def rule_weights(layout: Layout, rule: str, band: Band) -> Floats:
    """A rule's weights for a band of theta, at every point of the grid."""
    return band_weights(layout.grid, rule, band)


@lru_cache(maxsize=64)
def final_weights(layout: Layout, rule: str, band: Band, policy: str) -> Floats:
    """The weights once the policy has moved those of the unreachable points on to measured ones."""
    weights = rule_weights(layout, rule, band)
    if np.any(weights[layout.reachable & ~layout.measured]):
        raise SphereError(
            f"{rule} needs points that this run did not measure, and only unreachable ones are filled"
        )
    return apply_policy(layout.grid, weights, layout.measured, policy)


@lru_cache(maxsize=8)
def sampling_estimator(layout: Layout, rule: str, band: Band) -> SamplingEstimator:
    """The estimator for this grid, rule and band."""
    areas = rule_weights(layout, choose_rule(layout.grid, None), WHOLE_SPHERE)
    return SamplingEstimator(layout.grid, areas, rule_weights(layout, rule, band), band, layout.measured)
