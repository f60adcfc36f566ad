"""The roles that instruments fill. The run loop knows only these."""

from abc import abstractmethod
from typing import TypeVar

from pydantic import Field

from drivers.faults import CallDropped, InstrumentFault
from drivers.roles.source import Source, SourceSettings
from drivers.settings import Count, Dbm, Seconds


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
