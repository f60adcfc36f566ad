"""Policies for points that the bench cannot reach. Each turns one weight vector into another.

- extrapolate: a missing point takes the mean of the measured points at the edge of its gap.
- renormalise: the other weights are scaled back up to the rule's full sum. That is the same as giving
  a missing point the weighted mean of all the others.

TS 38.161 A.3.3.2 allows extrapolating to theta 180, and TS 38.521-2 M.4.4 allows filling beyond 150.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import (
    SAME_ANGLE_DEG,
    Floats,
    Mask,
    SphereError,
    floats,
    mean_spacing_deg,
    nearest,
)
from harness.sphere.grid import Grid

POLICIES = ("extrapolate", "renormalise")
MAX_MISSING_SHARE = 0.15  # a judgement: room for a 30 degree cap at each pole, which is 13.4 % of the sphere
_MAX_EDGE_POINTS = 8  # round a single missing point
_SAME_DISTANCE_RATIO = 1.001


@dataclass(frozen=True, eq=False)
class Gap:
    """Missing points, and the measured points at their edge."""

    missing: Mask
    edge: Mask


def missing_share(weights: Floats, measured: Mask) -> float:
    """The fraction of the weighted area that was not measured."""
    return float(np.abs(weights[~measured]).sum() / np.abs(weights).sum())


def check_missing_share(weights: Floats, measured: Mask) -> None:
    """Refuse to fill in more than MAX_MISSING_SHARE of the area."""
    share = missing_share(weights, measured)
    if share > MAX_MISSING_SHARE:
        raise SphereError(
            f"{share:.0%} of the area is not measured, and at most {MAX_MISSING_SHARE:.0%} is ever "
            "filled in. For a partial sphere, name its band of theta",
            "unreachable",
        )


def edge_points(grid: Grid, measured: Mask, south: bool) -> Mask:
    """The measured ring nearest a pole; without rings, the points within a mean spacing of the last."""
    towards_pole_deg = grid.theta_deg if south else -grid.theta_deg
    last_deg = float(towards_pole_deg[measured].max())
    depth_deg = mean_spacing_deg(len(grid)) if grid.rings is None else SAME_ANGLE_DEG
    return measured & (towards_pole_deg >= last_deg - depth_deg)


def gaps(grid: Grid, measured: Mask, wanted: Mask) -> Iterator[Gap]:
    """Each polar cap that is missing, then each other missing point (as past a limit in phi)."""
    missing = wanted & ~measured
    if not missing.any():
        return
    north_cap = missing & (grid.theta_deg < grid.theta_deg[measured].min() - SAME_ANGLE_DEG)
    south_cap = missing & (grid.theta_deg > grid.theta_deg[measured].max() + SAME_ANGLE_DEG)
    if north_cap.any():
        yield Gap(north_cap, edge_points(grid, measured, south=False))
    if south_cap.any():
        yield Gap(south_cap, edge_points(grid, measured, south=True))
    yield from _single_point_gaps(grid, measured, missing & ~north_cap & ~south_cap)


def _single_point_gaps(grid: Grid, measured: Mask, missing: Mask) -> Iterator[Gap]:
    """A gap for each missing point. Its edge is the nearest measured point, and any that are as near."""
    missing_points = np.flatnonzero(missing)
    measured_points = np.flatnonzero(measured)
    nearest_measured = nearest(grid.vectors[measured], grid.vectors[missing], _MAX_EDGE_POINTS)
    for point, neighbours in zip(missing_points, measured_points[nearest_measured], strict=True):
        distances = np.linalg.norm(grid.vectors[neighbours] - grid.vectors[point], axis=1)
        gap = Gap(missing=np.zeros(len(grid), dtype=bool), edge=np.zeros(len(grid), dtype=bool))
        gap.missing[point] = True
        gap.edge[neighbours[distances <= distances[0] * _SAME_DISTANCE_RATIO]] = True
        yield gap


def apply_policy(grid: Grid, weights: Floats, measured: Mask, policy: str) -> Floats:
    """Weights that are zero where nothing was measured, with the same sum."""
    check_missing_share(weights, measured)
    new_weights = np.where(measured, weights, 0.0)
    if policy == "renormalise":
        return floats(new_weights * weights.sum() / new_weights.sum())
    for gap in gaps(grid, measured, wanted=weights != 0):
        new_weights[gap.edge] += weights[gap.missing].sum() / gap.edge.sum()
    return new_weights


def extrapolated(grid: Grid, weights: Floats, measured: Mask, power: Floats) -> Floats:
    """The power, with each missing point of the weighted area set to the mean at the edge of its gap."""
    # The poles weigh nothing under sin-theta, yet they are part of a whole sphere.
    whole_sphere = np.count_nonzero(weights) >= len(grid) - 2
    wanted = np.ones(len(grid), dtype=bool) if whole_sphere else weights != 0
    values = np.where(measured, power, np.nan)
    for gap in gaps(grid, measured, wanted):
        values[gap.missing] = power[gap.edge].mean()
    return values
