"""Runs a pyvisa-sim profile with a model behind it. Every private name of pyvisa-sim is in this module."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml
from pyvisa_sim import parser

from harness.simulation.models.base import Model

# It reads every value as text, as pyvisa-sim's own loader does. The C version is faster, but may be missing.
_YAML_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _LiveProperty:
    """Stands in for a pyvisa-sim property, and calls the model's getter and setter where it has them."""

    def __init__(self, name: str, stored: Any, model: Model) -> None:
        self._stored = stored
        self._model_getter = getattr(model, f"get_{name}", None)
        self._model_setter = getattr(model, f"set_{name}", None)

    def get_value(self) -> Any:
        if self._model_getter is None:
            return self._stored.get_value()
        return self._model_getter()

    def set_value(self, text: str) -> None:
        self._stored.validate_value(text)
        if self._model_setter is not None:
            self._model_setter(text)
        self._stored.set_value(text)


@cache
def _read_definition(path: Path) -> dict[str, Any]:
    """Read a profile's one device. Its channels' commands lose their address, which the model acts on."""
    text = path.read_text(encoding="utf-8").replace("{ch_id}:", "")
    (device,) = yaml.load(text, _YAML_LOADER)["devices"].values()
    for channel_group in device.pop("channels", {}).values():
        device["dialogues"] = device.get("dialogues", []) + channel_group.get("dialogues", [])
        device["properties"] = device.get("properties", {}) | channel_group.get("properties", {})
    return dict(device)


class Profile:
    """Answers commands as a profile says, with live values from a model."""

    def __init__(self, path: Path, model: Model) -> None:
        self._load(path.stem, _read_definition(path), model)

    def _load(self, device_name: str, definition: dict[str, Any], model: Model) -> None:
        self._model = model
        self._device = parser.get_device(device_name, definition, None, {})
        properties = self._device._properties
        for name, stored in properties.items():
            properties[name] = self._live_property(name, stored)
        # In a profile, "q" is a command and "r" is a reply. "eom" has their endings, by interface.
        self._action_of_command = {
            dialogue["q"]: dialogue["action"]
            for dialogue in definition.get("dialogues", ())
            if "action" in dialogue
        }
        self._reply_endings = {interface: ends["r"] for interface, ends in definition.get("eom", {}).items()}

    def _live_property(self, name: str, stored: Any) -> Any:
        return _LiveProperty(name, stored, self._model)

    def reply_ending(self, on_socket: bool) -> str:
        interface = "TCPIP SOCKET" if on_socket else "GPIB INSTR"
        return str(self._reply_endings.get(interface, "\n"))

    def respond(self, command: str) -> str | None:
        """Carry out a command, and return its reply. An unknown command gets the profile's error."""
        response = self._carry_out(command)
        if response is None:
            response = self._device.error_response("command_error")
        reply = response.decode() if isinstance(response, bytes) else None
        return self._model.finish(reply)

    def _carry_out(self, command: str) -> object:
        """Return pyvisa-sim's response: bytes, its marker for "no reply", or None for an unknown command."""
        try:
            command = self._model.route(command)
        except ValueError:
            return None
        action = self._action_of_command.get(command)
        if action == "clear_errors":
            for queue in self._device._error_queues.values():
                queue.clear()
        elif action:
            self._act(action, command)
        return self._device._match(command.encode())

    def _act(self, action: str, command: str) -> None:
        """Carry out the action of a dialogue."""
        getattr(self._model, f"do_{action}")()
