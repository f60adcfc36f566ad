"""An axis that takes time to turn, and that can stall or run into its end stop."""

import math

from drivers.context import Clock
from drivers.roles import AxisSettings

_END_STOP_MARGIN_DEG = 2.0


class Axis:
    def __init__(self, settings: AxisSettings, clock: Clock) -> None:
        self.settings, self._clock = settings, clock
        self._from_deg = self._to_deg = min(max(0.0, settings.min), settings.max)
        self._began_s = -math.inf
        self._stalled = self._heading_for_stop = False

    @property
    def shown_deg(self) -> float:
        travel_deg = self._to_deg - self._from_deg
        done_deg = self.settings.speed * (self._clock.now() - self._began_s)
        return (
            self._to_deg
            if done_deg >= abs(travel_deg)
            else self._from_deg + math.copysign(done_deg, travel_deg)
        )

    @property
    def true_deg(self) -> float:
        return (self.shown_deg - self.settings.offset) * (-1 if self.settings.reversed else 1)

    @property
    def moving(self) -> bool:
        return self._stalled or self.shown_deg != self._to_deg

    @property
    def since_start_s(self) -> float:
        return self._clock.now() - self._began_s

    def allows(self, target_deg: float) -> bool:
        return self.settings.min - 0.1 <= target_deg <= self.settings.max + 0.1

    def seek(self, target_deg: float, fault: str | None = None) -> None:
        self._from_deg, self._began_s = self.shown_deg, self._clock.now()
        low_deg, high_deg = self.settings.min - _END_STOP_MARGIN_DEG, self.settings.max + _END_STOP_MARGIN_DEG
        self._to_deg = min(max(target_deg, low_deg), high_deg)
        if fault in ("stall", "limit"):
            self._to_deg = self._from_deg
        self._stalled, self._heading_for_stop = (
            fault == "stall",
            fault != "stall" and self._to_deg != target_deg,
        )

    def place(self, angle_deg: float) -> None:
        self._from_deg = self._to_deg = angle_deg

    def stop(self) -> None:
        self.place(self.shown_deg)
        self._stalled = False

    def take_limit_error(self) -> bool:
        """True once, after the axis has hit an end stop."""
        hit = self._heading_for_stop and not self.moving
        self._heading_for_stop &= not hit
        return hit
