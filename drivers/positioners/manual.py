"""An operator in place of an instrument."""

from collections.abc import Mapping
from typing import Any

from drivers.context import Context
from drivers.manual_base import OperatorSettings, _Manual
from drivers.roles import Positioner, PositionerSettings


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
