"""An axis that takes time to turn, and that can stall or run into its end stop."""

import math

from drivers.context import Clock
from drivers.roles import AxisSettings

_END_STOP_MARGIN_DEG = 2.0  # a judgement: how far beyond the bench's limits the end stops are
_TARGET_ROUNDING_DEG = 0.1  # a target at a limit may be sent rounded to just beyond it


class Axis:
    """One motor, which turns at a constant speed. Its position is computed from the clock."""

    def __init__(self, settings: AxisSettings, clock: Clock) -> None:
        self.settings = settings
        self._clock = clock
        nearest_to_zero_deg = min(max(0.0, settings.min), settings.max)
        self._from_deg = nearest_to_zero_deg
        self._to_deg = nearest_to_zero_deg
        self._started_at_s = -math.inf
        self._stalled = False
        self._will_hit_limit = False

    @property
    def shown_deg(self) -> float:
        """The angle that the controller shows now."""
        travel_deg = self._to_deg - self._from_deg
        covered_deg = self.settings.speed * self.since_start_s
        if covered_deg >= abs(travel_deg):
            return self._to_deg
        return self._from_deg + math.copysign(covered_deg, travel_deg)

    @property
    def true_deg(self) -> float:
        """The angle in the device's coordinates."""
        from_zero_deg = self.shown_deg - self.settings.offset
        return -from_zero_deg if self.settings.reversed else from_zero_deg

    @property
    def moving(self) -> bool:
        """Whether the motor is driven. A stalled axis is driven, though it does not turn."""
        return self._stalled or self.shown_deg != self._to_deg

    @property
    def since_start_s(self) -> float:
        """The time since the last move was commanded."""
        return self._clock.now() - self._started_at_s

    def allows(self, target_deg: float) -> bool:
        """Whether the controller accepts a target."""
        limits = self.settings
        return limits.min - _TARGET_ROUNDING_DEG <= target_deg <= limits.max + _TARGET_ROUNDING_DEG

    def seek(self, target_deg: float, fault: str | None = None) -> None:
        """Start a move, which ends early at an end stop. A "stall" or "limit" fault holds the axis still."""
        self._from_deg = self.shown_deg
        self._started_at_s = self._clock.now()
        if fault in ("stall", "limit"):
            self._to_deg = self._from_deg
        else:
            low_stop_deg = self.settings.min - _END_STOP_MARGIN_DEG
            high_stop_deg = self.settings.max + _END_STOP_MARGIN_DEG
            self._to_deg = min(max(target_deg, low_stop_deg), high_stop_deg)
        self._stalled = fault == "stall"
        self._will_hit_limit = not self._stalled and self._to_deg != target_deg

    def place(self, angle_deg: float) -> None:
        """Put the axis at an angle at once, as an operator's hand does."""
        self._from_deg = angle_deg
        self._to_deg = angle_deg

    def stop(self) -> None:
        self.place(self.shown_deg)
        self._stalled = False

    def take_limit_error(self) -> bool:
        """Whether the axis has hit an end stop. Asking clears the error."""
        if self._will_hit_limit and not self.moving:
            self._will_hit_limit = False
            return True
        return False
