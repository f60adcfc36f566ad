"""The source role: makes the device under test radiate."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from pydantic import Field

from drivers.roles.driver import Driver
from drivers.settings import InstrumentSettings, Seconds


class SourceSettings(InstrumentSettings):
    """The keys that every source takes."""

    retune: Seconds = Field(0.1, description="The wait after each change of frequency.")


SourceSettingsT = TypeVar("SourceSettingsT", bound=SourceSettings)


class Source(Driver[SourceSettingsT]):
    """Whatever makes the device radiate: its own control, a tester, or a generator feeding an antenna."""

    settings_type: ClassVar[type[InstrumentSettings]] = SourceSettings

    @abstractmethod
    def transmit(self, frequency_hz: float) -> None:
        """Start transmitting on a frequency, or change to it."""

    @abstractmethod
    def rf_off(self) -> None:
        """Stop transmitting. This is also called to clean up after a fault."""

    @property
    def can_silence(self) -> bool:
        """Whether `rf_off` stops the device at once and unattended, so that the noise floor can be read."""
        return True

    def check_transmitting(self) -> None:
        """Raise if the device may have been silent during the reading just taken."""
