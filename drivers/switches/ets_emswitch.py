"""ETS-Lindgren: the EMCenter's EMControl and EMSwitch cards, and the model 2090."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drivers.emcenter_chassis import _EMCENTER, ChassisSettings, _set
from drivers.link import Framing
from drivers.roles import Switch, SwitchSettings
from drivers.settings import Choice, Count, Settings

_RelayPosition = Annotated[Literal["no", "nc", "1", "2", "3", "4", "5", "6"], Choice]


class RelayPaths(Settings):
    theta: _RelayPosition = "nc"
    phi: _RelayPosition = "no"

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if self.theta == self.phi:
            raise ValueError("theta and phi have the same path")
        return self


class EmSwitchSettings(SwitchSettings, ChassisSettings):
    slot: Count = Field(ge=1, le=7)
    relay: Annotated[Literal["a", "b", "c", "d"], Choice] = "a"
    paths: RelayPaths = Field(default_factory=RelayPaths, description="NO or NC; 1 to 6 on a six-way card.")


class EmSwitch(Switch[EmSwitchSettings]):
    settings_type = EmSwitchSettings
    identity_pattern = "EMCenter"

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return _EMCENTER

    def send_setup(self) -> None:
        for command in self.settings.setup:
            _set(self.link, command, self.settings.acknowledges)

    def select(self, polarisation: str) -> None:
        settings = self.settings
        relay = settings.addressed(str(settings.slot), f"INT_RELAY_{settings.relay.upper()}")
        position = getattr(settings.paths, polarisation).upper()
        _set(self.link, f"{relay}_{position}", settings.acknowledges)
        if self.link.query(f"{relay}?").upper() != position:
            raise self.link.fault(f"the relay did not go to {position}")
