"""A receiver whose readings the operator types in."""

import re

from drivers.manual_base import ManualDriver, OperatorSettings
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Seconds

# Such as "-45.2", "+3,5 dBm" or "0". The sign is required, so that a forgotten minus is caught.
_TYPED_LEVEL = re.compile(r"\s*(?P<level>[+-]\d{1,3}(?:[.,]\d+)?|0)\s*(?:dBm)?\s*", re.IGNORECASE | re.ASCII)
_MIN_LEVEL_DBM = -200
_MAX_LEVEL_DBM = 60


def _parse_level_dbm(typed: str) -> float | None:
    """The level that the operator typed, or None if it is no possible level."""
    found = _TYPED_LEVEL.fullmatch(typed)
    if found is None:
        return None
    level_dbm = float(found["level"].replace(",", "."))
    if not _MIN_LEVEL_DBM <= level_dbm <= _MAX_LEVEL_DBM:
        return None
    return level_dbm


class ManualReceiverSettings(ReceiverSettings, OperatorSettings):
    """The operator reads an instrument, and types each level."""

    reading_time: Seconds = 0.0


class ManualReceiver(ManualDriver[ManualReceiverSettings], Receiver[ManualReceiverSettings]):
    """Prompts for each reading, until the answer is a possible level."""

    settings_type = ManualReceiverSettings
    _frequency_hz = 0.0
    _reading_number = 0

    def tune(self, frequency_hz: float) -> None:
        self._frequency_hz = frequency_hz

    def read_mw(self) -> float:
        # Prompts are numbered, because the same question twice would look like a refused answer.
        self._reading_number += 1
        frequency_mhz = self._frequency_hz / 1e6
        text = f"Reading {self._reading_number}: type the power at {frequency_mhz:.10g} MHz, in dBm"
        while True:
            level_dbm = _parse_level_dbm(self._ask(text, action="read", value=self._frequency_hz))
            if level_dbm is not None:
                return float(10 ** (level_dbm / 10))
            text = f"Type a level from {_MIN_LEVEL_DBM:+} to {_MAX_LEVEL_DBM:+} dBm, with its sign"
