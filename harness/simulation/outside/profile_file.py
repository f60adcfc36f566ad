"""Reads the profile of a driver from another package, and names what is wrong with its form."""

from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError

AxisName = Literal["theta", "phi", "probe"]


class ProfileMistake(Exception):
    """A profile cannot be used. The text says what is wrong in the file, and the remedy."""


class _Section(BaseModel):
    """Keys that are not listed are pyvisa-sim's own, and are passed on to it."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, defer_build=True)


class Exchange(_Section):
    """A command, and its reply if it has one."""

    q: str
    r: str | None = None


class Dialogue(Exchange):
    """A fixed command, which may do something in the chamber."""

    action: str | None = None
    axes: list[AxisName] = []  # those that it acts on, if the command has no address


class Property(_Section):
    """A value that commands set or ask for. If the model knows its name, it is live."""

    getter: Exchange | None = None
    setter: Exchange | None = None
    scale: float = Field(1.0, gt=0)  # the instrument's number, divided by the model's
    words: dict[str, str] = {}  # from the instrument's word to the model's
    axes: list[AxisName] = []  # those that it acts on, in the order of its values


class Commands(_Section):
    """The commands of a device, or of a group of its channels."""

    dialogues: list[Dialogue] = []
    properties: dict[str, Property] = {}
    ids: list[str] = []  # the addresses that can stand for {ch_id}


class DeviceSection(Commands):
    """The one device of a profile."""

    channels: dict[str, Commands] = {}

    @property
    def groups(self) -> list[Commands]:
        return [self, *self.channels.values()]


def read_device(path: Path) -> DeviceSection:
    """Read a profile's one device. Raises ProfileMistake."""
    content = _read_yaml(path)
    devices = content.get("devices") if isinstance(content, dict) else None
    if not isinstance(devices, dict) or len(devices) != 1:
        raise ProfileMistake("it must have the key devices, with exactly one device under it")
    (device,) = devices.values()
    try:
        return DeviceSection.model_validate(device)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(key) for key in first["loc"]) or "the device"
        cause = "it should be a set of keys" if first["type"] == "model_type" else first["msg"].lower()
        raise ProfileMistake(
            f'{place}: {cause}. Write each command as {{q: "command", r: "reply"}}, with the quotes'
        ) from None


def _read_yaml(path: Path) -> Any:
    """Every value is read as text, as pyvisa-sim's own loader does."""
    try:
        return yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
    except OSError as error:
        raise ProfileMistake(
            f"it cannot be read ({error.strerror}). Check its name, and that the package includes it"
        ) from None
    except UnicodeError:
        raise ProfileMistake("it is not UTF-8. Save it in that encoding") from None
    except yaml.YAMLError as error:
        cause = " ".join(str(error).split())
        if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
            cause = f"line {error.problem_mark.line + 1}: {error.problem}"
        raise ProfileMistake(f"{cause}. Check the indentation, and put each command in quotes") from None
