"""Switches that take SCPI channel lists."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from drivers.roles import Switch, SwitchSettings
from drivers.settings import Command, Settings


def _channel_list(text: str) -> str:
    listed = text if text.startswith("(@") else f"(@{text})"
    if not re.fullmatch(r"\(@[\w,:!() ]+\)", listed):
        raise ValueError(f'{text!r} is not a channel list such as "(@101)"')
    return listed


def channels(channel_list: str) -> list[str]:
    listed = []
    for entry in re.findall(r"\w+\([^)]*\)|[^, ]+", channel_list[2:-1]):
        span = re.fullmatch(r"(\d{1,6}):(\d{1,6})", entry)
        short = span and 0 <= int(span[2]) - int(span[1]) < 100
        listed += (
            [str(number) for number in range(int(span[1]), int(span[2]) + 1)] if span and short else [entry]
        )
    return listed


class ChannelPaths(Settings):
    theta: Annotated[Command, AfterValidator(_channel_list)]
    phi: Annotated[Command, AfterValidator(_channel_list)]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if set(channels(self.theta)) == set(channels(self.phi)):
            raise ValueError("theta and phi have the same path")
        return self


class ScpiSwitchSettings(SwitchSettings):
    paths: ChannelPaths
    open_first: bool = Field(
        True, description="False for a switch that cannot open a path, as a multiplexer."
    )


class ScpiSwitch(Switch[ScpiSwitchSettings]):
    settings_type = ScpiSwitchSettings

    def set_up(self) -> None:
        self._closed(
            self.settings.paths.theta
        )  # any SCPI instrument has an identity; only a switch answers this

    def _closed(self, channel_list: str) -> set[str]:
        return set(
            re.findall("[01]", self.link.match(f"ROUT:CLOS? {channel_list}", r"\+?[01](, ?\+?[01])*")[0])
        )

    def select(self, polarisation: str) -> None:
        paths = self.settings.paths
        wanted, other = (paths.theta, paths.phi) if polarisation == "theta" else (paths.phi, paths.theta)
        unwanted = [channel for channel in channels(other) if channel not in channels(wanted)]
        opened = f"(@{','.join(unwanted)})" if unwanted and self.settings.open_first else None
        if opened:
            self.link.write(f"ROUT:OPEN {opened}")
        self.link.write(f"ROUT:CLOS {wanted}")
        if self._closed(wanted) != {"1"}:
            raise self.link.fault(f"the {polarisation} path did not close")
        if opened and self._closed(opened) != {"0"}:
            raise self.link.fault("the other polarisation's path did not open")
