"""Switches that take SCPI channel lists, such as the Keysight 34980A."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from drivers.roles import Switch, SwitchSettings
from drivers.settings import Command, Settings

_CHANNEL_LIST = r"\(@[\w,:!() ]+\)"  # such as (@101,105:107). No ";", which would start another command
_LIST_ENTRY = r"\w+\([^)]*\)|[^, ]+"  # a module with its channels, as F01M01(0102); or text up to a comma
_CHANNEL_RANGE = r"(?P<first>\d{1,6}):(?P<last>\d{1,6})"
_MAX_CHANNELS_IN_RANGE = 100  # a judgement: a longer range is passed to the switch as it is
_CLOSED_FLAGS_REPLY = r"\+?[01](, ?\+?[01])*"  # for each channel, 1 if it is closed and 0 if it is open


def _as_channel_list(text: str) -> str:
    """Check a channel list from the bench file, and add its brackets if it has none."""
    channel_list = text if text.startswith("(@") else f"(@{text})"
    if not re.fullmatch(_CHANNEL_LIST, channel_list):
        raise ValueError(f'{text!r} is not a channel list such as "(@101)"')
    return channel_list


def _expand_range(entry: str) -> list[str]:
    """The channels of a range such as 105:107. Any other entry stands for itself."""
    bounds = re.fullmatch(_CHANNEL_RANGE, entry)
    if bounds:
        numbers = range(int(bounds["first"]), int(bounds["last"]) + 1)
        if 0 < len(numbers) <= _MAX_CHANNELS_IN_RANGE:
            return [str(number) for number in numbers]
    return [entry]


def channels(channel_list: str) -> list[str]:
    """The single channels in a list: "(@101,105:107)" has 101, 105, 106 and 107."""
    inside_brackets = channel_list[len("(@") : -len(")")]
    found = []
    for entry in re.findall(_LIST_ENTRY, inside_brackets):
        found += _expand_range(entry)
    return found


class ChannelPaths(Settings):
    """The channels to close for each polarisation."""

    theta: Annotated[Command, AfterValidator(_as_channel_list)]
    phi: Annotated[Command, AfterValidator(_as_channel_list)]

    @model_validator(mode="after")
    def _check_paths_differ(self) -> Self:
        if set(channels(self.theta)) == set(channels(self.phi)):
            raise ValueError("theta and phi have the same path")
        return self


class ScpiSwitchSettings(SwitchSettings):
    """A switch that takes SCPI channel lists."""

    paths: ChannelPaths
    open_first: bool = Field(
        True, description="False for a switch that cannot open a path, as a multiplexer."
    )


class ScpiSwitch(Switch[ScpiSwitchSettings]):
    """Opens the other polarisation's path, closes the wanted one, and reads both back."""

    settings_type = ScpiSwitchSettings

    def set_up(self) -> None:
        self.link.has_error_queue = True  # a query of a channel that it lacks gets only a queued error
        # Any SCPI instrument has an identity, but only a switch answers this query.
        self._read_closed(self.settings.paths.theta)

    def select(self, polarisation: str) -> None:
        paths = self.settings.paths
        if polarisation == "theta":
            to_close, other_path = paths.theta, paths.phi
        else:
            to_close, other_path = paths.phi, paths.theta
        to_open = self._channels_to_open(other_path, to_close)

        if to_open:
            self.link.write(f"ROUT:OPEN {to_open}")
        self.link.write(f"ROUT:CLOS {to_close}")

        if not all(self._read_closed(to_close)):
            raise self.link.fault(f"the {polarisation} path did not close")
        if to_open and any(self._read_closed(to_open)):
            raise self.link.fault("the other polarisation's path did not open")

    def _channels_to_open(self, other_path: str, wanted_path: str) -> str | None:
        """A list of the channels that only the other path uses, or None if nothing is to be opened."""
        wanted = channels(wanted_path)
        unwanted = [channel for channel in channels(other_path) if channel not in wanted]
        if not unwanted or not self.settings.open_first:
            return None
        return f"(@{','.join(unwanted)})"

    def _read_closed(self, channel_list: str) -> list[bool]:
        """Ask whether each channel of a list is closed."""
        reply = self.link.match(f"ROUT:CLOS? {channel_list}", _CLOSED_FLAGS_REPLY)[0]
        return [int(flag) == 1 for flag in reply.split(",")]
