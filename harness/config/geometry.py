"""Converts between directions on the sphere and the angles that a positioner's controller shows."""

import math
from collections.abc import Mapping

import numpy as np

from drivers.roles import AxisSettings, PositionerSettings
from harness.config.bench import Bench
from harness.sphere.directions import SAME_ANGLE_DEG, Direction, Mask
from harness.sphere.grid import Grid


def _shown_angle(axis: AxisSettings, angle_deg: float) -> float | None:
    """What the controller shows at this angle, with the fewest whole turns that bring it within limits.

    None if no number of turns does.
    """
    shown_deg = axis.offset + (-angle_deg if axis.reversed else angle_deg)
    lowest_deg = axis.min - SAME_ANGLE_DEG
    highest_deg = axis.max + SAME_ANGLE_DEG
    if shown_deg < lowest_deg:
        shown_deg += 360 * math.ceil((lowest_deg - shown_deg) / 360)
    elif shown_deg > highest_deg:
        shown_deg -= 360 * math.ceil((shown_deg - highest_deg) / 360)
    if not lowest_deg <= shown_deg <= highest_deg:
        return None
    return min(max(shown_deg, axis.min), axis.max)


def axis_angles(positioner: PositionerSettings, direction: Direction) -> dict[str, float] | None:
    """The angle to command on each axis, or None if the direction is out of reach."""
    theta_deg, phi_deg = direction
    at_pole = min(theta_deg, 180 - theta_deg) < SAME_ANGLE_DEG
    ways = [(theta_deg, phi_deg)]
    if positioner.geometry == "great-circle":
        ways.append((360 - theta_deg, phi_deg + 180))  # the far side of the turntable
    for way_theta_deg, way_phi_deg in ways:
        shown_theta_deg = _shown_angle(positioner.theta, way_theta_deg)
        shown_phi_deg = _shown_angle(positioner.phi, way_phi_deg)
        if shown_phi_deg is None and at_pole:
            shown_phi_deg = positioner.phi.min  # at a pole, any phi is the same direction
        if shown_theta_deg is not None and shown_phi_deg is not None:
            return {"theta": shown_theta_deg, "phi": shown_phi_deg}
    return None


def read_back_direction(
    positioner: PositionerSettings,
    direction: Direction,
    targets_deg: Mapping[str, float],
    shown_deg: Mapping[str, float],
) -> Direction:
    """The direction that was meant, moved by as much as each axis missed its target."""

    def miss_deg(name: str) -> float:
        sign = -1 if positioner.axes[name].reversed else 1
        return sign * (shown_deg[name] - targets_deg[name])

    theta_deg, phi_deg = direction
    # On the far side of a great circle, theta falls as the turntable's angle rises.
    on_far_side = targets_deg["theta"] != _shown_angle(positioner.theta, theta_deg)
    theta_miss_deg = -miss_deg("theta") if on_far_side else miss_deg("theta")
    return round(theta_deg + theta_miss_deg, 4), round(phi_deg + miss_deg("phi"), 4)


def reachable_points(bench: Bench, grid: Grid) -> Mask:
    """Which points of a grid the bench can reach. All, if its positioner has an error of its own."""
    if "positioner" not in bench.instruments:
        return grid.within()
    in_reach = [axis_angles(bench.positioner, direction) is not None for direction in grid.directions]
    return np.logical_and(grid.within(), in_reach)


def describe_reach(bench: Bench) -> str:
    """The positioner's limits, for a message."""
    if "positioner" not in bench.instruments:
        return ""
    axes = ", ".join(f"{name} {axis.min:g} to {axis.max:g}" for name, axis in bench.positioner.axes.items())
    return f"The positioner in {bench.document.path.name} reaches {axes}"
