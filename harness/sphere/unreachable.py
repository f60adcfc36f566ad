"""Policies for points that the bench cannot reach. Each turns one weight vector into another."""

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
MAX_MISSING_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Gap:
    """Missing points, and the measured points at their edge."""

    missing: Mask
    edge: Mask


def missing_share(weights: Floats, measured: Mask) -> float:
    return float(np.abs(weights[~measured]).sum() / np.abs(weights).sum())


def check_missing_share(weights: Floats, measured: Mask) -> None:
    share = missing_share(weights, measured)
    if share > MAX_MISSING_SHARE:
        raise SphereError(
            f"{share:.0%} of the area is not measured, and at most {MAX_MISSING_SHARE:.0%} is ever "
            "filled in. For a partial sphere, name its band of theta",
            "unreachable",
        )


def edge_points(grid: Grid, measured: Mask, south: bool) -> Mask:
    """The measured ring nearest a pole; without rings, the points within a mean spacing of the last."""
    towards_pole = grid.theta_deg if south else -grid.theta_deg
    depth_deg = SAME_ANGLE_DEG if grid.rings else mean_spacing_deg(len(grid))
    return measured & (towards_pole >= float(towards_pole[measured].max()) - depth_deg)


def gaps(grid: Grid, measured: Mask, wanted: Mask) -> Iterator[Gap]:
    """Each polar cap that is missing, then each other missing point (as past a limit in phi)."""
    missing = wanted & ~measured
    if not missing.any():
        return
    theta = grid.theta_deg
    north = missing & (theta < theta[measured].min() - SAME_ANGLE_DEG)
    south = missing & (theta > theta[measured].max() + SAME_ANGLE_DEG)
    for cap, is_south in ((north, False), (south, True)):
        if cap.any():
            yield Gap(cap, edge_points(grid, measured, is_south))
    others = np.flatnonzero(missing & ~north & ~south)
    donors = np.flatnonzero(measured)
    for point, near in zip(others, nearest(grid.vectors[donors], grid.vectors[others], 8), strict=True):
        distances = np.linalg.norm(grid.vectors[donors[near]] - grid.vectors[point], axis=1)
        gap = Gap(np.zeros(len(grid), dtype=bool), np.zeros(len(grid), dtype=bool))
        gap.missing[point] = True
        gap.edge[donors[near[distances <= distances[0] * 1.001]]] = True
        yield gap


def apply_policy(grid: Grid, weights: Floats, measured: Mask, policy: str) -> Floats:
    """Weights that are zero where nothing was measured, with the same sum."""
    check_missing_share(weights, measured)
    kept = np.where(measured, weights, 0.0)
    if policy == "renormalise":
        return floats(kept * weights.sum() / kept.sum())
    for gap in gaps(grid, measured, weights != 0):
        kept[gap.edge] += weights[gap.missing].sum() / gap.edge.sum()
    return kept


def filled(grid: Grid, weights: Floats, measured: Mask, policy: str, power: Floats) -> Floats:
    """The power with the values that the policy implies at the missing points of the weighted area."""
    values = np.where(measured, power, np.nan)
    mean = np.average(power[measured], weights=weights[measured])
    in_area = (weights != 0) | (np.count_nonzero(weights) >= len(grid) - 2)  # sin-theta's poles weigh nothing
    for gap in gaps(grid, measured, in_area):
        values[gap.missing] = mean if policy == "renormalise" else power[gap.edge].mean()
    return values
