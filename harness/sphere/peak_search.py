"""Climbs from the best points of a coarse scan to the beam peak."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import Direction, Floats, unit_vectors

FINAL_STEP_DEG = 2.0
TYPICAL_SEARCH_POINTS = 65
_STARTS = 6
_MAX_MOVES_PER_STEP = 6

# The power in a direction, or None where the bench cannot point.
Measure = Callable[[Direction], float | None]


def _step_from(origin: Direction, bearing_deg: float, distance_deg: float) -> Direction:
    theta, bearing, distance = map(math.radians, (origin[0], bearing_deg, distance_deg))
    down, across = math.sin(distance) * math.cos(bearing), math.sin(distance) * math.sin(bearing)
    outward = math.cos(distance) * math.sin(theta) + down * math.cos(theta)
    z = math.cos(distance) * math.cos(theta) - down * math.sin(theta)
    theta_deg = math.degrees(math.atan2(math.hypot(outward, across), z))
    # Controllers take tenths of a degree.
    return round(theta_deg, 1), round((origin[1] + math.degrees(math.atan2(across, outward))) % 360, 1) % 360


@dataclass
class _Climber:
    direction: Direction
    power: float

    def _try(self, measure: Measure, bearing_deg: float, step_deg: float) -> bool:
        candidate = _step_from(self.direction, bearing_deg, step_deg)
        power = measure(candidate)
        if power is None or power <= self.power:
            return False
        self.direction, self.power = candidate, power
        return True

    def climb(self, measure: Measure, step_deg: float, bearings_deg: Sequence[float]) -> None:
        """Walks along each bearing, forwards or else backwards, for as long as the power rises."""
        for bearing_deg in bearings_deg:
            for heading_deg in (bearing_deg, bearing_deg + 180):
                moves = 0
                while moves < _MAX_MOVES_PER_STEP and self._try(measure, heading_deg, step_deg):
                    moves += 1
                if moves:
                    break


def search_peak(directions: Sequence[Direction], power: Floats, spacing_deg: float, measure: Measure) -> None:
    """Measures round the strongest coarse points. The peak is the best of all that `measure` has seen.

    The strongest coarse point often sits on a side lobe or far along a fan beam, so several climbers
    start, and the weaker ones drop out as the step shrinks.
    """
    climbers: list[_Climber] = []
    taken = np.empty((0, 3))
    for index in np.argsort(-power, kind="stable")[:200]:
        vector = unit_vectors(*directions[index])
        if len(climbers) < _STARTS and np.all(taken @ vector < math.cos(math.radians(0.7 * spacing_deg))):
            climbers.append(_Climber(directions[index], float(power[index])))
            taken = np.vstack([taken, vector])
    first_step_deg = max(spacing_deg / 3.5, FINAL_STEP_DEG)
    rounds = [
        (_STARTS, first_step_deg, (0, 90)),
        (3, first_step_deg, (45, 135)),
        (2, max(first_step_deg / 2, FINAL_STEP_DEG), (20, 110)),
        (1, first_step_deg, (65, 155)),
        (1, FINAL_STEP_DEG, (0, 90)),
    ]
    for keep, step_deg, bearings_deg in rounds:
        climbers = sorted(climbers, key=lambda climber: -climber.power)[:keep]
        for climber in climbers:
            climber.climb(measure, step_deg, bearings_deg)
