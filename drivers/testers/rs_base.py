"""Rohde & Schwarz radio testers: the CMW500 for LTE and the CMX500 for NR."""

import csv
import math
from abc import abstractmethod

from drivers.faults import CallDropped, Overload
from drivers.roles import Tester
from drivers.roles.tester import TesterS

_CALL_LOST = (19, 21)

_OVERDRIVEN = 3

_PROBE_LEVEL_DBM = -85.0  # per resource element; within range at every bandwidth


class _RsTester(Tester[TesterS]):
    """Both set the level of one resource element, and lead each result with a reliability indicator."""

    _full_channel_db = 0.0

    @abstractmethod
    def _level_command(self, element_dbm: float) -> str: ...

    def _learn_bandwidth(self, full_channel_query: str) -> None:
        if self.settings.resource_blocks:
            self._full_channel_db = 10 * math.log10(12 * self.settings.resource_blocks)
            return
        self.link.configure([self._level_command(_PROBE_LEVEL_DBM)])
        self._full_channel_db = self.link.number(self.link.query(full_channel_query)) - _PROBE_LEVEL_DBM
        if not 18 <= self._full_channel_db <= 36:  # 6 to 275 resource blocks
            raise self.link.fault("the full-channel level fits no bandwidth; set resource_blocks")

    def set_level(self, level_dbm: float) -> None:
        self.link.write(
            self._level_command(math.floor(100 * (level_dbm - self._full_channel_db) + 1e-6) / 100)
        )
        if self.link.next_error():
            raise self.link.fault(f"a level of {level_dbm:g} dBm was refused; check max_level and min_level")

    def _result(self, start: str, state_query: str, result_query: str, subframes: int) -> list[str]:
        link = self.link
        link.write(start)
        if not link.wait_until(
            lambda: link.match(state_query, "(OFF|RUN|RDY)(,.*)?")[1].upper() == "RDY",
            self.measurement_limit_s(subframes),
        ):
            self.check_transmitting()
            raise link.fault("the throughput measurement did not finish")
        fields = next(csv.reader([link.query(result_query)]), None) or [""]
        # The state is also RDY after a time-out, so only this says whether the result is any good.
        reliability = link.number(fields[0])
        if reliability in _CALL_LOST:
            raise link.fault("the call dropped", CallDropped)
        if reliability == _OVERDRIVEN:
            raise link.fault("the tester's input is overdriven", Overload)
        if reliability:
            fault = link.fault(f"the result is unreliable (indicator {reliability:g})")
            self.check_transmitting()
            raise fault
        return fields[1:]

    def _throughput(self, bler_text: str) -> float:
        if not 0 <= (bler_percent := self.link.number(bler_text)) <= 100:
            raise self.link.fault("the block error ratio is not a percentage")
        return 100 - bler_percent
