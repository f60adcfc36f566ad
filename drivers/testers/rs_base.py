"""What Rohde & Schwarz's radio testers share: how they take a level, and how they report a result."""

import csv
import math
from abc import abstractmethod

from drivers.faults import CallDropped, Overload
from drivers.roles import Tester
from drivers.roles.tester import TesterSettingsT

# Values of the reliability indicator, the first field of every result. From R&S's RsCmwLteSig package.
_RELIABLE = 0
_OVERDRIVEN = 3
_NO_CALL = 19
_CALL_LOST = 21

_MEASUREMENT_STATE_REPLY = "(?P<state>OFF|RUN|RDY)(,.*)?"

_SUBCARRIERS_PER_RESOURCE_BLOCK = 12
_TRIAL_ELEMENT_LEVEL_DBM = -85.0  # a level that is within the tester's range at every bandwidth
# 10 log10(12 x resource blocks) is 18.6 dB for 6 blocks, and 35.2 dB for 275.
_MIN_CHANNEL_OFFSET_DB = 18
_MAX_CHANNEL_OFFSET_DB = 36


def _round_down_to_hundredths(level_dbm: float) -> float:
    """Round a level down to 0.01 dB, so that what is sent never exceeds what was asked for."""
    rounding_error = 1e-6  # keeps a level that is already a whole hundredth from dropping to the next
    return math.floor(100 * level_dbm + rounding_error) / 100


class RsTester(Tester[TesterSettingsT]):
    """A tester that takes the level of one resource element, where the harness gives the full channel's."""

    _channel_offset_db = 0.0  # the full channel's level less one resource element's

    @abstractmethod
    def _level_command(self, element_dbm: float) -> str:
        """The command that sets the downlink level of one resource element."""

    def set_level(self, level_dbm: float) -> None:
        element_dbm = _round_down_to_hundredths(level_dbm - self._channel_offset_db)
        self.link.write(self._level_command(element_dbm))
        if self.link.next_error():
            raise self.link.fault(f"a level of {level_dbm:g} dBm was refused; check max_level and min_level")

    def _find_channel_offset(self, full_channel_query: str) -> None:
        """Take the offset from `resource_blocks`, or else set a level and ask for the full channel's."""
        if self.settings.resource_blocks:
            subcarriers = _SUBCARRIERS_PER_RESOURCE_BLOCK * self.settings.resource_blocks
            self._channel_offset_db = 10 * math.log10(subcarriers)
            return
        self.link.configure([self._level_command(_TRIAL_ELEMENT_LEVEL_DBM)])
        full_channel_dbm = self.link.number(self.link.query(full_channel_query))
        self._channel_offset_db = full_channel_dbm - _TRIAL_ELEMENT_LEVEL_DBM
        if not _MIN_CHANNEL_OFFSET_DB <= self._channel_offset_db <= _MAX_CHANNEL_OFFSET_DB:
            raise self.link.fault("the full-channel level fits no bandwidth; set resource_blocks")

    def _wait_for_result(self, state_query: str, subframes: int) -> None:
        """Wait until the measurement that has been started is ready."""

        def ready() -> bool:
            return self.link.match(state_query, _MEASUREMENT_STATE_REPLY)["state"].upper() == "RDY"

        if not self.link.wait_until(ready, self.measurement_limit_s(subframes)):
            self.check_transmitting()
            raise self.link.fault("the throughput measurement did not finish")

    def _fetch_result(self, query: str) -> list[str]:
        """Fetch a result, check its reliability indicator, and return the fields that follow it."""
        fields = next(csv.reader([self.link.query(query)]), [])
        indicator = fields[0] if fields else ""
        self._check_reliability(self.link.number(indicator))
        return fields[1:]

    def _check_reliability(self, indicator: float) -> None:
        """Raise unless the result is valid. The state cannot tell, as it is also RDY after a time-out."""
        if indicator == _RELIABLE:
            return
        if indicator in (_NO_CALL, _CALL_LOST):
            raise self.link.fault("the call dropped", CallDropped)
        if indicator == _OVERDRIVEN:
            raise self.link.fault("the tester's input is overdriven", Overload)
        # Made first, so that it quotes the result and not the call's state.
        fault = self.link.fault(f"the result is unreliable (indicator {indicator:g})")
        self.check_transmitting()
        raise fault

    def _throughput_from_bler(self, bler_field: str) -> float:
        """The throughput in per cent, from a result's block error ratio."""
        bler_percent = self.link.number(bler_field)
        if not 0 <= bler_percent <= 100:
            raise self.link.fault("the block error ratio is not a percentage")
        return 100 - bler_percent
