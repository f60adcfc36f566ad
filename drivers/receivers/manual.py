"""An operator in place of an instrument."""

import re

from drivers.manual_base import OperatorSettings, _Manual
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Seconds

_LEVEL = re.compile(r"\s*([+-]\d{1,3}(?:[.,]\d+)?|0)\s*(?:dBm)?\s*", re.I | re.A)


class ManualReceiverSettings(ReceiverSettings, OperatorSettings):
    reading_time: Seconds = 0.0


class ManualReceiver(_Manual[ManualReceiverSettings], Receiver[ManualReceiverSettings]):
    settings_type = ManualReceiverSettings
    _frequency_hz, _readings = 0.0, 0

    def tune(self, frequency_hz: float) -> None:
        self._frequency_hz = frequency_hz

    def read_mw(self) -> float:
        self._readings += 1  # the same question twice would look like a refused answer
        text = f"Reading {self._readings}: type the power at {self._frequency_hz / 1e6:.10g} MHz, in dBm"
        while True:
            typed = _LEVEL.fullmatch(self._ask(text, "read", self._frequency_hz))
            if typed and -200 <= (level_dbm := float(typed[1].replace(",", "."))) <= 60:
                return float(10 ** (level_dbm / 10))
            text = "Type a level from -200 to +60 dBm, with its sign"
