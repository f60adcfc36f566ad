"""A grid from the user's own list of points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness.sphere import ring_recognition
from harness.sphere.directions import Direction, SphereError, floats, fold, unit_vectors
from harness.sphere.grid import Grid, check_point_count, grid_of_rings
from harness.sphere.holes import cap_points, empty_circles


def custom_grid(points: Sequence[Direction], weights: Sequence[float] | None = None) -> Grid:
    """The user's points as they are, then stand-ins for any polar cap that they leave out."""
    check_point_count(len(points), "points")
    theta, phi = fold(*floats(points).T)
    _, firsts = np.unique(np.round(unit_vectors(theta, phi), 6) + 0.0, True, axis=0)
    if len(firsts) < len(points):
        row = int(np.setdiff1d(np.arange(len(points)), firsts)[0])
        raise SphereError(f"theta {points[row][0]:g}, phi {points[row][1]:g} is listed twice", "points", row)
    grid = Grid(theta, phi, f"custom, {len(points)} points")
    if weights is not None:
        if abs(sum(weights) - 1) > 0.05:
            raise SphereError(
                f"weights are fractions of the sphere, but these sum to {sum(weights):g}", "points"
            )
        return replace(grid, supplied_weights=floats(weights))
    if grid.rings and (rings := ring_recognition.find_rings(theta)):
        added = rings.theta_deg[(rings.theta_deg < theta.min() - 1) | (rings.theta_deg > theta.max() + 1)]
        caps = grid_of_rings(added, int(grid.rings.counts.max()), "")
        cap_theta, cap_phi = caps.theta_deg.tolist(), caps.phi_deg.tolist()
    else:
        radius_deg, hole, _ = empty_circles(grid.vectors)
        if hole:
            raise SphereError(f"the points leave a hole: {hole}", "points")
        cap_theta, cap_phi = cap_points(theta, radius_deg)
    return Grid(
        np.append(theta, cap_theta), np.append(phi, cap_phi), grid.description, stand_ins=len(cap_theta)
    )
