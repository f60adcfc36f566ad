"""The roles that instruments fill. The run loop knows only these."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from pydantic import Field

from drivers.roles.driver import Driver
from drivers.settings import InstrumentSettings, Seconds

_MAX_READING_MW = 1e6

_MIN_READING_MW = -1e-2  # a thermal sensor's noise and zero offset can read a little under nothing


class ReceiverSettings(InstrumentSettings):
    reading_time: Seconds = Field(0.05, description="How long a reading takes, for estimates.")


ReceiverS = TypeVar("ReceiverS", bound=ReceiverSettings)


class Receiver(Driver[ReceiverS]):
    settings_type: ClassVar[type[InstrumentSettings]] = ReceiverSettings

    @abstractmethod
    def tune(self, frequency_hz: float) -> None: ...

    @abstractmethod
    def read_mw(self) -> float:
        """A reading that starts after this call does."""

    def to_mw(self, text: str, unit: str) -> float:
        """A reply in "W", "mW" or "dBm" as mW, unless no receiver could have read it."""
        value = self.link.number(text)
        unit = unit.lower()
        power_mw = 10 ** (min(value, 300) / 10) if unit == "dbm" else value * (1000 if unit == "w" else 1)
        if not _MIN_READING_MW <= power_mw <= _MAX_READING_MW or (unit == "dbm" and value < -400):
            raise self.link.fault(f"{value:g} is not a possible reading in {unit}")
        return float(power_mw)
