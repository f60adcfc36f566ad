"""Between directions on the sphere and the angles that a positioner's controller shows."""

import math
from collections.abc import Mapping

from drivers.roles import AxisSettings, PositionerSettings
from harness.sphere.directions import SAME_ANGLE_DEG, Direction


def _on_axis(axis: AxisSettings, angle_deg: float) -> float | None:
    """The angle within the axis's limits, taking the fewest whole turns to get there."""
    shown_deg = axis.offset + (-angle_deg if axis.reversed else angle_deg)
    if shown_deg < axis.min - SAME_ANGLE_DEG:
        shown_deg += 360 * math.ceil((axis.min - SAME_ANGLE_DEG - shown_deg) / 360)
    elif shown_deg > axis.max + SAME_ANGLE_DEG:
        shown_deg -= 360 * math.ceil((shown_deg - axis.max - SAME_ANGLE_DEG) / 360)
    if not axis.min - SAME_ANGLE_DEG <= shown_deg <= axis.max + SAME_ANGLE_DEG:
        return None
    return min(max(shown_deg, axis.min), axis.max)


def axis_angles(positioner: PositionerSettings, direction: Direction) -> dict[str, float] | None:
    """None if the direction is out of reach."""
    theta_deg, phi_deg = direction
    ways = [(theta_deg, phi_deg)]
    if positioner.geometry == "great-circle":
        ways.append((360 - theta_deg, phi_deg + 180))
    for way in ways:
        theta, phi = _on_axis(positioner.theta, way[0]), _on_axis(positioner.phi, way[1])
        if phi is None and min(theta_deg, 180 - theta_deg) < SAME_ANGLE_DEG:
            phi = positioner.phi.min  # at a pole, any phi is the same direction
        if theta is not None and phi is not None:
            return {"theta": theta, "phi": phi}
    return None


def read_back_direction(
    positioner: PositionerSettings,
    direction: Direction,
    targets_deg: Mapping[str, float],
    shown_deg: Mapping[str, float],
) -> Direction:
    """The direction meant, moved by what each axis missed its target by."""
    theta_miss, phi_miss = (
        (shown_deg[name] - targets_deg[name]) * (-1 if axis.reversed else 1)
        for name, axis in (("theta", positioner.theta), ("phi", positioner.phi))
    )
    if targets_deg["theta"] != _on_axis(
        positioner.theta, direction[0]
    ):  # from the far side of a great circle
        theta_miss = -theta_miss
    return round(direction[0] + theta_miss, 4), round(direction[1] + phi_miss, 4)
