"""Finds the beam peak by local searches from the best points of a coarse scan.

TS 38.521-2 M.2.1 allows a coarse and then a fine search, if the peak found is within 0.5 dB of the
true one in 95 % of orientations. The constants here are tuned to meet that with few points;
`ota-harness study --measure beam-peak` measures both.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import Direction, Floats, unit_vectors

FINAL_STEP_DEG = 2.0
TYPICAL_SEARCH_POINTS = 65  # for estimates of a run's length
_MAX_SEARCHES = 6
_CANDIDATE_STARTS = 200  # only this many of the strongest coarse points can start a search
_START_SEPARATION_SPACINGS = 0.7  # the least angle between two starts, in coarse spacings
_FIRST_STEPS_PER_SPACING = 3.5
_MAX_MOVES_PER_BEARING = 6

# The linear power in a direction, or None where the bench cannot point.
Measure = Callable[[Direction], float | None]


@dataclass(frozen=True)
class _Round:
    """One stage, in which the strongest searches each try two bearings at right angles."""

    searches_kept: int
    step_deg: float
    bearings_deg: tuple[float, float]


@dataclass
class _LocalSearch:
    """One uphill walk, at the best direction that it has found so far."""

    direction: Direction
    power: float

    def climb(self, measure: Measure, step_deg: float, bearings_deg: Sequence[float]) -> None:
        """Walk along each bearing, forwards or else backwards, for as long as the power rises."""
        for bearing_deg in bearings_deg:
            moved = self._walk(measure, bearing_deg, step_deg)
            if not moved:
                self._walk(measure, bearing_deg + 180, step_deg)

    def _walk(self, measure: Measure, bearing_deg: float, step_deg: float) -> bool:
        """Step along one bearing while the power rises. Return whether any step was taken."""
        moved = False
        for _ in range(_MAX_MOVES_PER_BEARING):
            candidate = _step_from(self.direction, bearing_deg, step_deg)
            power = measure(candidate)
            if power is None or power <= self.power:
                break
            self.direction = candidate
            self.power = power
            moved = True
        return moved


def search_peak(directions: Sequence[Direction], power: Floats, spacing_deg: float, measure: Measure) -> None:
    """Measure round the strongest coarse points. The peak is the best of all that `measure` has seen.

    The strongest coarse point often sits on a side lobe or far along a fan beam. So several local
    searches start, and the weaker ones drop out round by round.
    """
    searches = _start_searches(directions, power, spacing_deg)
    for stage in _rounds(spacing_deg):
        searches.sort(key=lambda search: search.power, reverse=True)
        searches = searches[: stage.searches_kept]
        for search in searches:
            search.climb(measure, stage.step_deg, stage.bearings_deg)


def _start_searches(directions: Sequence[Direction], power: Floats, spacing_deg: float) -> list[_LocalSearch]:
    """Searches at the strongest coarse points, skipping any that is close to a stronger start."""
    max_cosine = math.cos(math.radians(_START_SEPARATION_SPACINGS * spacing_deg))
    searches = []
    start_vectors = np.empty((0, 3))
    for index in np.argsort(-power, kind="stable")[:_CANDIDATE_STARTS]:
        vector = unit_vectors(*directions[index])
        if np.all(start_vectors @ vector < max_cosine):
            searches.append(_LocalSearch(directions[index], float(power[index])))
            start_vectors = np.vstack([start_vectors, vector])
        if len(searches) == _MAX_SEARCHES:
            break
    return searches


def _rounds(spacing_deg: float) -> list[_Round]:
    """The stages of the search. The bearings vary, so that one of them runs along any fan beam."""
    first_step_deg = max(spacing_deg / _FIRST_STEPS_PER_SPACING, FINAL_STEP_DEG)
    half_step_deg = max(first_step_deg / 2, FINAL_STEP_DEG)
    return [
        _Round(searches_kept=_MAX_SEARCHES, step_deg=first_step_deg, bearings_deg=(0, 90)),
        _Round(searches_kept=3, step_deg=first_step_deg, bearings_deg=(45, 135)),
        _Round(searches_kept=2, step_deg=half_step_deg, bearings_deg=(20, 110)),
        _Round(searches_kept=1, step_deg=first_step_deg, bearings_deg=(65, 155)),
        _Round(searches_kept=1, step_deg=FINAL_STEP_DEG, bearings_deg=(0, 90)),
    ]


def _step_from(origin: Direction, bearing_deg: float, distance_deg: float) -> Direction:
    """The direction `distance_deg` away on a great circle. Bearing 0 raises theta, and 90 raises phi."""
    origin_theta_deg, origin_phi_deg = origin
    theta = math.radians(origin_theta_deg)
    bearing = math.radians(bearing_deg)
    distance = math.radians(distance_deg)

    # The new unit vector: first in the origin's own axes, then in axes turned about z to the origin's phi.
    along_theta = math.sin(distance) * math.cos(bearing)
    along_phi = math.sin(distance) * math.sin(bearing)
    x = math.cos(distance) * math.sin(theta) + along_theta * math.cos(theta)
    z = math.cos(distance) * math.cos(theta) - along_theta * math.sin(theta)

    theta_deg = math.degrees(math.atan2(math.hypot(x, along_phi), z))
    phi_deg = (origin_phi_deg + math.degrees(math.atan2(along_phi, x))) % 360
    # Controllers take tenths of a degree. Rounding can make phi 360 again.
    return round(theta_deg, 1), round(phi_deg, 1) % 360
