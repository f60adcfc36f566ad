"""A positioner that the operator turns by hand."""

from collections.abc import Mapping
from typing import Any

from drivers.context import Context
from drivers.manual_base import ManualDriver, OperatorSettings
from drivers.roles import Positioner, PositionerSettings


class ManualPositionerSettings(PositionerSettings, OperatorSettings):
    """A positioner that the operator turns by hand."""


class ManualPositioner(ManualDriver[ManualPositionerSettings], Positioner[ManualPositionerSettings]):
    """Prompts for each move. There is no read-back: an axis is taken to be where the operator confirmed."""

    settings_type = ManualPositionerSettings

    def __init__(self, name: str, settings: ManualPositionerSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._confirmed_deg: dict[str, float] = {}

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        # The caller adds the settling time to every move, but this `move` does not wait for it.
        return axes_moved * float(settings.operator_time) - float(settings.settle)

    def move(self, targets_deg: Mapping[str, float]) -> dict[str, float]:
        for axis, target_deg in targets_deg.items():
            if self._confirmed_deg.get(axis) != target_deg:
                self.seek(axis, target_deg, from_deg=self.read_angle(axis))
        return dict(targets_deg)

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._ask(f"Turn {axis} to {target_deg:.1f} degrees, then press Enter", action=axis, value=target_deg)
        self._confirmed_deg[axis] = target_deg

    def reads_back(self, axis: str) -> bool:
        return False

    def is_moving(self, axis: str) -> bool:
        return False

    def read_angle(self, axis: str) -> float:
        return self._confirmed_deg.get(axis, self.settings.axes[axis].min)

    def halt(self, axis: str) -> None:
        pass
