"""The roles that instruments fill. The run loop knows only these."""

from abc import abstractmethod
from typing import TypeVar

from pydantic import Field

from drivers.roles.driver import Driver
from drivers.settings import InstrumentSettings, Seconds


class SwitchSettings(InstrumentSettings):
    settle: Seconds = Field(0.05, description="The wait after each throw.")


SwitchS = TypeVar("SwitchS", bound=SwitchSettings)


class Switch(Driver[SwitchS]):
    @abstractmethod
    def select(self, polarisation: str) -> None:
        """Connects the probe's "theta" or "phi" port."""
