"""The roles that instruments fill. The run loop knows only these."""

from abc import abstractmethod
from typing import TypeVar

from pydantic import Field

from drivers.roles.driver import Driver
from drivers.settings import InstrumentSettings, Seconds


class SourceSettings(InstrumentSettings):
    retune: Seconds = Field(0.1, description="The wait after each change of frequency.")


SourceS = TypeVar("SourceS", bound=SourceSettings)


class Source(Driver[SourceS]):
    """Whatever makes the device radiate: its own control, a tester, or a generator feeding an antenna."""

    @abstractmethod
    def transmit(self, frequency_hz: float) -> None: ...

    @abstractmethod
    def rf_off(self) -> None: ...

    @property
    def can_silence(self) -> bool:
        """Whether `rf_off` stops the device at once and unattended, so that the noise floor can be read."""
        return True

    def check_transmitting(self) -> None:
        """Raises if the reading just taken may have been of a silent device."""
