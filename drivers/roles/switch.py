"""The switch role: chooses which of the probe's polarisations is connected."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from pydantic import Field

from drivers.roles.driver import Driver
from drivers.settings import InstrumentSettings, Seconds


class SwitchSettings(InstrumentSettings):
    """The keys that every switch takes."""

    settle: Seconds = Field(0.05, description="The wait after each change of path.")


SwitchSettingsT = TypeVar("SwitchSettingsT", bound=SwitchSettings)


class Switch(Driver[SwitchSettingsT]):
    """An RF switch between the probe's two ports and the instruments."""

    settings_type: ClassVar[type[InstrumentSettings]] = SwitchSettings

    @abstractmethod
    def select(self, polarisation: str) -> None:
        """Connect the probe's "theta" or "phi" port."""
