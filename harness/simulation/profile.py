"""Runs a pyvisa-sim profile with a model behind it. Every private name of pyvisa-sim is in this module."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from pyvisa_sim import parser

from harness.simulation.models.base import Model


class _LiveProperty:
    """Stands in for a pyvisa-sim property, and lets the model answer or act."""

    def __init__(
        self, stored: Any, get: Callable[[], object] | None, set_: Callable[[str], None] | None
    ) -> None:
        self._stored, self._set = stored, set_
        self.get_value = get or stored.get_value

    def set_value(self, text: str) -> None:
        self._stored.validate_value(text)
        if self._set:
            self._set(text)
        self._stored.set_value(text)


@cache
def _definition(path: Path) -> dict[str, Any]:
    """The file's one device. Its channels' commands lose their address, which the model acts on."""
    text = path.read_text(encoding="utf-8").replace("{ch_id}:", "")
    (device,) = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))["devices"].values()
    for channels in device.pop("channels", {}).values():
        device["dialogues"] = device.get("dialogues", []) + channels.get("dialogues", [])
        device["properties"] = device.get("properties", {}) | channels.get("properties", {})
    return dict(device)


class Profile:
    def __init__(self, path: Path, model: Model) -> None:
        definition = _definition(path)
        self._model, self._device = model, parser.get_device(path.stem, definition, None, {})
        properties = self._device._properties
        for name, stored in properties.items():
            properties[name] = _LiveProperty(
                stored, getattr(model, f"get_{name}", None), getattr(model, f"set_{name}", None)
            )
        self._actions = {
            entry["q"]: entry["action"] for entry in definition.get("dialogues", ()) if "action" in entry
        }
        self._endings = {kind: ends["r"] for kind, ends in definition.get("eom", {}).items()}

    def reply_ending(self, on_socket: bool) -> str:
        return str(self._endings.get("TCPIP SOCKET" if on_socket else "GPIB INSTR", "\n"))

    def respond(self, command: str) -> str | None:
        try:
            command = self._model.route(command)
        except ValueError:
            response = None
        else:
            action = self._actions.get(command)
            if action == "clear_errors":
                for queue in self._device._error_queues.values():
                    queue.clear()
            elif action:
                getattr(self._model, f"do_{action}")()
            response = self._device._match(command.encode())
        if response is None:
            response = self._device.error_response("command_error")
        return self._model.finish(response.decode() if isinstance(response, bytes) else None)
