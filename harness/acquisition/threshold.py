"""Finds the lowest level at which the device keeps its throughput, in few measurements."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.runfolder.resolved_plan import Sensitivity
from harness.sphere.directions import Direction, unit_vectors

_INFORMATIVE_PERCENT = (0.5, 99.85)
_FIRST_JUMP_DB = 3.0
_LONGEST_JUMP_DOWN_DB = 5.0  # a longer one risks dropping the call
_JUMP_AFTER_DROP_DB = 9.0
_NEIGHBOURS_KEPT = 600


@dataclass(frozen=True)
class Threshold:
    level_dbm: float
    bound: bool  # the device fails even at this, the highest level


class BelowRange(Exception):
    """The device passes at the tester's lowest level."""


def _log_odds(percent: float) -> float:
    return math.log(percent / (100 - percent))


class ThresholdSearch:
    """Levels lie on a lattice down from the highest. The answer passed, and the level under it failed.

    A throughput part way down the waterfall says how far off the threshold is, once the waterfall's
    slope has been learnt. That only chooses the next level: it never stands in for a measurement.
    """

    def __init__(self, settings: Sensitivity, min_level_dbm: float, max_level_dbm: float) -> None:
        self._settings, self._max_level_dbm = settings, max_level_dbm
        self._lowest = -math.floor((max_level_dbm - min_level_dbm) / settings.step_db)
        self._rise_db, self._rise_log_odds = 0.35, 1.0  # a guess, soon outweighed

    def _steps(self, level_db: float) -> int:
        return math.ceil(level_db / self._settings.step_db - 1e-9)

    def _level_dbm(self, index: int) -> float:
        return round(self._max_level_dbm + index * self._settings.step_db, 6)

    def find(self, expected_dbm: float, measure: Callable[[float], float | None]) -> Threshold:
        """`measure` gives the throughput in per cent at a level, or None if the call drops."""
        target = self._settings.throughput_percent
        failed, passed = self._lowest - 1, 1  # just outside the range, until found
        drops, on_slope = Counter[int](), dict[int, float]()
        index, jump_db = self._steps(expected_dbm - self._max_level_dbm) - 1, _FIRST_JUMP_DB
        while passed - failed > 1:
            index = min(max(index, failed + 1), passed - 1)
            percent = measure(self._level_dbm(index))
            if percent is None:
                # Calls also drop for other reasons, so a level fails this way only when it keeps doing so.
                drops[index] += 1
                null_expected = index == 0 and expected_dbm > self._max_level_dbm - _FIRST_JUMP_DB
                failed = index if drops[index] >= (2 if null_expected else 4) else failed
                index = (
                    (index + passed + 1) // 2
                    if passed <= 0
                    else index + self._steps(max(jump_db, _JUMP_AFTER_DROP_DB))
                )
                jump_db *= 2
                continue
            failed, passed = (failed, index) if percent >= target else (index, passed)
            if _INFORMATIVE_PERCENT[0] < percent < _INFORMATIVE_PERCENT[1]:
                on_slope[index] = _log_odds(percent)
                slope_db = self._rise_db / self._rise_log_odds
                index += self._steps(slope_db * (_log_odds(target) - on_slope[index]))
            elif (
                passed <= 0 and (lower := max([failed, *(at for at in drops if at < passed)])) >= self._lowest
            ):
                index = max((lower + passed) // 2, passed - self._steps(_LONGEST_JUMP_DOWN_DB))
            else:
                index += (
                    -self._steps(min(jump_db, _LONGEST_JUMP_DOWN_DB))
                    if percent >= target
                    else self._steps(jump_db)
                )
                jump_db *= 1.4
        if len(on_slope) > 1 and (rise := on_slope[max(on_slope)] - on_slope[min(on_slope)]) > 0:
            self._rise_db += (max(on_slope) - min(on_slope)) * self._settings.step_db
            self._rise_log_odds += rise
        if passed == self._lowest:
            raise BelowRange
        return Threshold(self._level_dbm(min(passed, 0)), bound=passed > 0)


class Neighbourhood:
    """The thresholds found so far in one polarisation and channel, from which the next is guessed."""

    def __init__(self) -> None:
        self._vectors, self._levels_dbm = np.empty((0, 3)), np.empty(0)

    def add(self, direction: Direction, level_dbm: float) -> None:
        self._vectors = np.vstack([self._vectors[-_NEIGHBOURS_KEPT:], unit_vectors(*direction)])
        self._levels_dbm = np.append(self._levels_dbm[-_NEIGHBOURS_KEPT:], level_dbm)

    def expected_dbm(self, direction: Direction) -> float | None:
        if not len(self._levels_dbm):
            return None
        closeness = (1.0001 - self._vectors @ unit_vectors(*direction)) ** -2
        return float(np.average(self._levels_dbm, weights=closeness))
