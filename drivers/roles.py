"""The roles that instruments fill. The run loop knows only these."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import Field

from drivers.context import Context
from drivers.faults import CallDropped, InstrumentFault
from drivers.link import ANY_SCPI_IDENTITY, Framing, Link
from drivers.settings import Count, Dbm, InstrumentSettings, Seconds

_MAX_READING_MW = 1e6
_MIN_READING_MW = -1e-2  # a thermal sensor's noise and zero offset can read a little under nothing

S = TypeVar("S", bound=InstrumentSettings)


class Driver(ABC, Generic[S]):
    settings_type: ClassVar[type[InstrumentSettings]]
    identity_query: ClassVar[str] = "*IDN?"
    identity_pattern: ClassVar[str] = ANY_SCPI_IDENTITY
    needs_resource: ClassVar[bool] = True
    profile: ClassVar[Path | None] = None  # for a driver from another package: its pyvisa-sim file

    def __init__(self, name: str, settings: S, context: Context) -> None:
        self.name, self.settings, self.context = name, settings, context
        self.link = self._link_to(settings.resource or "")

    def _link_to(self, resource: str) -> Link:
        framing = self.framing(self.settings).overridden_by(self.settings)
        return Link(self.name, resource, self.settings, framing, self.context)

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return Framing()

    def identify(self) -> str:
        return self.link.identify(self.identity_query, self.identity_pattern)

    def connect(self) -> str:
        """Identifies the instrument and sets it up from scratch. Called again after each fault."""
        identity = self.identify()
        self.set_up()
        self.send_setup()
        return identity

    def set_up(self) -> None:
        """Puts the instrument in a known state, without moving anything or turning RF on."""

    def send_setup(self) -> None:
        """The bench file's own commands."""
        if self.settings.setup:
            self.link.configure(self.settings.setup)

    def close(self) -> None:
        self.link.close()


class SwitchSettings(InstrumentSettings):
    settle: Seconds = Field(0.05, description="The wait after each throw.")


SwitchS = TypeVar("SwitchS", bound=SwitchSettings)


class Switch(Driver[SwitchS]):
    @abstractmethod
    def select(self, polarisation: str) -> None:
        """Connects the probe's "theta" or "phi" port."""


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


class TesterSettings(SourceSettings):
    retune: Seconds = Field(2.0, description="The wait after each change of channel.")
    max_level: Dbm = Field(-20.0, description="The highest downlink level, over the full channel.")
    min_level: Dbm = Field(-125.0, description="The lowest downlink level, over the full channel.")
    attach_timeout: Seconds = Field(60.0, description="How long the device may take to connect.")
    subframe_time: Seconds = Field(0.001, description="For estimates and time-outs.")
    tune: bool = Field(True, description="False leaves the channel as it was set on the tester.")
    resource_blocks: Count | None = Field(None, ge=1, le=275, description="Default: ask the tester.")


TesterS = TypeVar("TesterS", bound=TesterSettings)


class Tester(Source[TesterS]):
    """A base station simulator. Levels are over the full channel, at its connector."""

    @abstractmethod
    def tune(self, frequency_hz: float, uplink: bool) -> None: ...

    @abstractmethod
    def set_level(self, level_dbm: float) -> None: ...

    @abstractmethod
    def cell_on(self) -> None: ...

    @abstractmethod
    def is_connected(self) -> bool: ...

    @abstractmethod
    def command_full_power(self) -> None: ...

    @abstractmethod
    def throughput_percent(self, subframes: int) -> float:
        """Raises CallDropped if the device is lost."""

    def page(self) -> None:
        """Asks a device that is attached but idle to connect."""

    def attach(self) -> bool:
        """Brings up the cell at its highest level, and waits for the device."""
        self.set_level(self.settings.max_level)
        self.cell_on()

        def connected() -> bool:
            if not (up := self.is_connected()):
                self.page()
            return up

        if not self.link.wait_until(connected, self.settings.attach_timeout, 0.2):
            return False
        self.command_full_power()
        return True

    def not_attached(self) -> InstrumentFault:
        cause = f"the device did not connect within {self.settings.attach_timeout:g} s"
        return self.link.fault(cause, InstrumentFault)

    def transmit(self, frequency_hz: float) -> None:
        if self.settings.tune:
            self.tune(frequency_hz, uplink=True)
        if not self.attach():
            raise self.not_attached()

    def check_transmitting(self) -> None:
        if not self.is_connected():
            raise self.link.fault("the call dropped", CallDropped)

    def measurement_limit_s(self, subframes: int) -> float:
        return 3 * subframes * self.settings.subframe_time + self.settings.timeout
