"""The EMSwitch card in an ETS-Lindgren EMCenter."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drivers.emcenter_chassis import (
    EMCENTER_FRAMING,
    EMCENTER_IDENTITY,
    ChassisSettings,
    send_set_command,
    unexpected_ok,
)
from drivers.link import Framing
from drivers.roles import Switch, SwitchSettings
from drivers.settings import Choice, Count, Settings

# Normally open or normally closed on a two-way relay; 1 to 6 on a six-way one.
_RelayPosition = Annotated[Literal["no", "nc", "1", "2", "3", "4", "5", "6"], Choice]


class RelayPaths(Settings):
    """The relay's position for each polarisation."""

    theta: _RelayPosition = "nc"
    phi: _RelayPosition = "no"

    @model_validator(mode="after")
    def _check_paths_differ(self) -> Self:
        if self.theta == self.phi:
            raise ValueError("theta and phi have the same path")
        return self


class EmSwitchSettings(SwitchSettings, ChassisSettings):
    """One relay of an EMSwitch card in an ETS-Lindgren EMCenter."""

    slot: Count = Field(ge=1, le=7)
    relay: Annotated[Literal["a", "b", "c", "d"], Choice] = "a"
    paths: RelayPaths = Field(default_factory=RelayPaths, description="NO or NC; 1 to 6 on a six-way card.")


class EmSwitch(Switch[EmSwitchSettings]):
    """Sets the relay with a command such as 4:INT_RELAY_A_NO, and reads its position back."""

    settings_type = EmSwitchSettings
    identity_pattern = EMCENTER_IDENTITY

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return EMCENTER_FRAMING

    def send_setup(self) -> None:
        for command in self.settings.setup:
            send_set_command(self.link, command, self.settings.acknowledges)

    def select(self, polarisation: str) -> None:
        settings = self.settings
        relay = settings.addressed(str(settings.slot), f"INT_RELAY_{settings.relay.upper()}")
        position = getattr(settings.paths, polarisation).upper()
        send_set_command(self.link, f"{relay}_{position}", settings.acknowledges)
        reply = self.link.query(f"{relay}?").upper()
        if reply == "OK" and not settings.acknowledges:
            raise unexpected_ok(self.link)
        if reply != position:
            raise self.link.fault(f"the relay did not go to {position}")
        self.record(f"{polarisation} path", f"relay {settings.relay.upper()} at {position}")
