"""The way that an axis takes to a target. The moves and the time estimate both follow it."""

import math
from dataclasses import dataclass

from drivers.roles.positioner_settings import AxisSettings

SAME_TARGET_DEG = 0.05  # half of the 0.1 degree step in which most controllers take a target
_LONGEST_CONTINUOUS_LEG_DEG = 175  # safely under half a turn, so the direct way is also the shortest


@dataclass(frozen=True)
class Travel:
    """One command to one axis."""

    axis: str
    from_deg: float
    target_deg: float

    @property
    def distance_deg(self) -> float:
        return abs(self.target_deg - self.from_deg)


def waypoints_deg(axis: AxisSettings, from_deg: float, target_deg: float, lowest_deg: float) -> list[float]:
    """The angles to command in turn, of which the last is the target. None of them is under `lowest_deg`.

    An axis with backlash arrives going upwards. A continuous table, whose controller may take the short
    way round and wind the cables, is never sent half a turn at once.
    """
    take_up_deg = max(target_deg - axis.backlash, lowest_deg)
    if take_up_deg < min(from_deg, target_deg) - SAME_TARGET_DEG:
        return [*_legs_deg(axis, from_deg, take_up_deg), target_deg]
    return _legs_deg(axis, from_deg, target_deg)


def _legs_deg(axis: AxisSettings, from_deg: float, to_deg: float) -> list[float]:
    """The ends of the equal legs into which a stretch is divided."""
    legs = math.ceil(abs(to_deg - from_deg) / _LONGEST_CONTINUOUS_LEG_DEG) if axis.continuous else 1
    on_the_way_deg = [round(from_deg + (to_deg - from_deg) * leg / legs) for leg in range(1, legs)]
    return [*on_the_way_deg, to_deg]
