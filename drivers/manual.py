"""An operator in place of an instrument."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from drivers.context import Context, Request
from drivers.positioner import Positioner, PositionerSettings
from drivers.roles import (
    Driver,
    Receiver,
    ReceiverSettings,
    S,
    Source,
    SourceSettings,
    Switch,
    SwitchSettings,
)
from drivers.settings import Seconds, Settings

_LEVEL = re.compile(r"\s*([+-]\d{1,3}(?:[.,]\d+)?|0)\s*(?:dBm)?\s*", re.I | re.A)


class OperatorSettings(Settings):
    operator_time: Seconds = Field(15.0, description="How long each request takes, for routes and estimates.")


class _Manual(Driver[S]):
    needs_resource = False

    def identify(self) -> str:
        return "the operator"

    def send_setup(self) -> None:
        pass

    def close(self) -> None:
        pass

    def _ask(self, text: str, action: str, value: float | str | None = None) -> str:
        return self.context.ask(self.name, Request(text, action, value))


class ManualPositionerSettings(PositionerSettings, OperatorSettings):
    pass


class ManualPositioner(_Manual[ManualPositionerSettings], Positioner[ManualPositionerSettings]):
    """The read-back is the operator's word."""

    settings_type = ManualPositionerSettings

    def __init__(self, name: str, settings: ManualPositionerSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._set_deg: dict[str, float] = {}

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        return axes_moved * float(settings.operator_time) - float(settings.settle)

    def move(self, targets_deg: Mapping[str, float]) -> dict[str, float]:
        for axis, target_deg in targets_deg.items():
            if self._set_deg.get(axis) != target_deg:
                self.seek(axis, target_deg, 0)
        return dict(targets_deg)

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._ask(f"Turn {axis} to {target_deg:.1f} degrees, then press Enter", axis, target_deg)
        self._set_deg[axis] = target_deg

    def is_moving(self, axis: str) -> bool:
        return False

    def read_angle(self, axis: str) -> float:
        return self._set_deg.get(axis, self.settings.axes[axis].min)

    def halt(self, axis: str) -> None:
        pass


class ManualSwitchSettings(SwitchSettings, OperatorSettings):
    pass


class ManualSwitch(_Manual[ManualSwitchSettings], Switch[ManualSwitchSettings]):
    settings_type = ManualSwitchSettings

    def select(self, polarisation: str) -> None:
        self._ask(
            f"Set the probe to the {polarisation} polarisation, then press Enter", "select", polarisation
        )


class ManualReceiverSettings(ReceiverSettings, OperatorSettings):
    reading_time: Seconds = 0.0


class ManualReceiver(_Manual[ManualReceiverSettings], Receiver[ManualReceiverSettings]):
    settings_type = ManualReceiverSettings
    _frequency_hz, _readings = 0.0, 0

    def tune(self, frequency_hz: float) -> None:
        self._frequency_hz = frequency_hz

    def read_mw(self) -> float:
        self._readings += 1  # the same question twice would look like a refused answer
        text = f"Reading {self._readings}: type the power at {self._frequency_hz / 1e6:.10g} MHz, in dBm"
        while True:
            typed = _LEVEL.fullmatch(self._ask(text, "read", self._frequency_hz))
            if typed and -200 <= (level_dbm := float(typed[1].replace(",", "."))) <= 60:
                return float(10 ** (level_dbm / 10))
            text = "Type a level from -200 to +60 dBm, with its sign"


class ManualDeviceSettings(SourceSettings, OperatorSettings):
    pass


class ManualDevice(_Manual[ManualDeviceSettings], Source[ManualDeviceSettings]):
    settings_type = ManualDeviceSettings

    @property
    def can_silence(self) -> bool:
        return False

    def transmit(self, frequency_hz: float) -> None:
        text = f"Make the device transmit on {frequency_hz / 1e6:.10g} MHz, then press Enter"
        self._ask(text, "transmit", frequency_hz)

    def rf_off(self) -> None:
        """Clean-up must never wait for a person."""
