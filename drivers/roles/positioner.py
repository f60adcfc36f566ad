"""The positioner role. Drivers give a few primitives; what counts as having arrived is decided here."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from drivers.context import Context
from drivers.faults import InstrumentFault
from drivers.link import Link
from drivers.roles.driver import Driver
from drivers.roles.positioner_settings import PositionerSettings
from drivers.settings import (
    InstrumentSettings,
)

RESOLUTION_DEG = 0.05

_PROGRESS_CHECK_S = 1.0

_STRAY_DEG = 5.0

_TURNS = range(-3, 4)


PositionerS = TypeVar("PositionerS", bound=PositionerSettings)


@dataclass
class _Travel:
    start_deg: float
    target_deg: float
    progress_deg: float
    progress_s: float
    check_s: float


class Positioner(Driver[PositionerS]):
    """Axes are called "theta", "phi" and "probe". Angles are the controller's own."""

    settings_type: ClassVar[type[InstrumentSettings]] = PositionerSettings
    busy_lag_s: ClassVar[float] = 0.2  # how late the busy flag may rise

    def __init__(self, name: str, settings: PositionerS, context: Context) -> None:
        super().__init__(name, settings, context)
        self._spans_deg: dict[str, tuple[float, float]] = {}  # where each axis should now be
        self._seen_deg: dict[str, float] = {}
        self._reached_deg: dict[str, float] = {}
        self._pace = 0.0  # how long the last move took, against its stated speed
        self._steady_since: dict[str, tuple[float, float]] = {}

    @abstractmethod
    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        """Starts a move that passes only through the angles between the two."""

    @abstractmethod
    def is_moving(self, axis: str) -> bool: ...

    @abstractmethod
    def read_angle(self, axis: str) -> float: ...

    @abstractmethod
    def halt(self, axis: str) -> None: ...

    def check_axis(self, axis: str) -> None:
        """Raises if the controller reports a limit hit or another error."""

    def wraps(self, axis: str) -> bool:
        """Whether the axis is a continuous table, which shows just under zero as just under 360."""
        return False

    def still_changing(self, axis: str) -> bool:
        """`is_moving` for a controller with no busy flag: still, once the read-back has held for a poll."""
        angle_deg, now_s = self.read_angle(axis), self.context.clock.now()
        jitter_deg = min(self.settings.tolerance, self.settings.axes[axis].speed * self.settings.poll) / 4
        if axis not in self._steady_since or abs(self._steady_since[axis][0] - angle_deg) > jitter_deg:
            self._steady_since[axis] = angle_deg, now_s
        return now_s - self._steady_since[axis][1] < 0.9 * self.settings.poll

    def link_of(self, axis: str) -> Link:
        return self.link

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        """How long a move takes as the run loop sees it, for estimates."""
        polls = 0.5 if settings.has_busy_flag else 0.5 + axes_moved
        return travel_s + polls * float(settings.poll)

    def address(self, axis: str) -> str:
        return self.settings.axes[axis].axis or axis

    def angle(self, axis: str) -> float:
        """The read-back, with any whole turn that a continuous table leaves out."""
        shown_deg, limits = self.read_angle(axis), self.settings.axes[axis]
        low_deg, high_deg = self._spans_deg.get(axis, (limits.min, limits.max))
        near_deg = self._seen_deg.get(axis, shown_deg)
        at_seam = (
            360 - self.settings.tolerance <= shown_deg < 360 and low_deg <= 0 < 360 - _STRAY_DEG <= high_deg
        )
        if axis not in self._seen_deg and at_seam and self.wraps(axis):
            near_deg = 0  # runs end at zero, and never at 360
        turns_deg = sorted((shown_deg + 360 * turns for turns in _TURNS), key=lambda at: abs(at - near_deg))
        angle_deg = next(
            (at for at in turns_deg if low_deg - _STRAY_DEG <= at <= high_deg + _STRAY_DEG), None
        )
        plausible_as_shown = low_deg - _STRAY_DEG <= shown_deg <= high_deg + _STRAY_DEG
        if angle_deg != shown_deg and plausible_as_shown and axis in self._seen_deg and not self.wraps(axis):
            angle_deg = shown_deg
        if angle_deg is None and axis in self._spans_deg:
            span = f"{low_deg:g}" if low_deg == high_deg else f"{low_deg:g} to {high_deg:g}"
            cause = (
                f"the {axis} axis is at {shown_deg:g} degrees, and should be at {span}; "
                "check its direction and its zero"
            )
            raise self.link_of(axis).fault(cause, InstrumentFault)
        self._seen_deg[axis] = shown_deg if angle_deg is None else angle_deg
        return self._seen_deg[axis]

    def start(self, targets_deg: Mapping[str, float], from_deg: Mapping[str, float]) -> None:
        for axis, target_deg in targets_deg.items():
            self.seek(axis, target_deg, from_deg[axis])

    def move(self, targets_deg: Mapping[str, float]) -> dict[str, float]:
        """Moves the axes together, and returns their read-backs once all are still and in place."""
        clock, axes, tolerance_deg = self.context.clock, self.settings.axes, self.settings.tolerance
        for axis, target_deg in targets_deg.items():
            if not axes[axis].min <= target_deg <= axes[axis].max:
                raise InstrumentFault(self.name, f"{axis} {target_deg:g} is outside its limits")
        angles_deg = {axis: self.angle(axis) for axis in targets_deg}
        began_s, travels = clock.now(), {}
        for axis, target_deg in targets_deg.items():
            from_deg = angles_deg[axis]
            staying = self._reached_deg.get(axis) == target_deg
            if abs(from_deg - target_deg) > (tolerance_deg if staying else RESOLUTION_DEG) or (
                axis not in self._reached_deg and self.is_moving(axis)
            ):
                travels[axis] = _Travel(from_deg, target_deg, from_deg, began_s, began_s + _PROGRESS_CHECK_S)
                self._reached_deg.pop(axis, None)
                self._spans_deg[axis] = min(from_deg, target_deg), max(from_deg, target_deg)
        if travels:
            self._steady_since.clear()
            self.start({axis: travel.target_deg for axis, travel in travels.items()}, angles_deg)
            angles_deg |= self._await_arrival(travels, began_s)
            clock.sleep(self.settings.settle)
        self._spans_deg |= {axis: (at, at) for axis, at in targets_deg.items()}
        self._reached_deg |= targets_deg
        return angles_deg

    def confirm_still(self, axis: str) -> None:
        """After `halt`, which a hung controller or a dead link would swallow in silence."""
        link = self.link_of(axis)
        if not link.wait_until(
            lambda: not self.is_moving(axis), self.settings.stall_time, self.settings.poll
        ):
            raise link.fault("it has not stopped", InstrumentFault)

    def _await_arrival(self, travels: dict[str, _Travel], began_s: float) -> dict[str, float]:
        clock, settings = self.context.clock, self.settings
        travel_s = {
            axis: abs(travel.target_deg - travel.start_deg) / settings.axes[axis].speed
            for axis, travel in travels.items()
        }
        deadline_s = began_s + 3 * max(travel_s.values()) + 2 * settings.stall_time
        arrived_deg: dict[str, float] = {}
        for axis in sorted(travels, key=lambda axis: -travel_s[axis]):
            polls, travels[axis].progress_s = 0, clock.now()
            due_s = began_s + 0.9 * self._pace * travel_s[axis]
            while (angle_deg := self._arrival(axis, travels[axis], began_s, deadline_s)) is None:
                # Ask seldom until it is nearly due; but a quick controller should not wait out a whole poll.
                poll_s = settings.poll if polls > 1 else settings.poll / 4
                clock.sleep(max(poll_s, min(due_s - clock.now(), _PROGRESS_CHECK_S)))
                polls += 1
                for other, travel in travels.items():
                    if (
                        other != axis
                        and other not in arrived_deg
                        and clock.now() >= travel.check_s + _PROGRESS_CHECK_S
                    ):
                        self.angle(other)  # raises if it has run away
                        travel.check_s = clock.now()
            arrived_deg[axis] = angle_deg
        self._pace = min(1.0, (clock.now() - began_s) / max(*travel_s.values(), 1e-9))
        return arrived_deg

    def _arrival(self, axis: str, travel: _Travel, began_s: float, deadline_s: float) -> float | None:
        moving, now_s = self.is_moving(axis), self.context.clock.now()
        if moving and now_s < travel.check_s:
            return None
        if not moving:
            self.check_axis(axis)
        angle_deg, tolerance_deg = self.angle(axis), self.settings.tolerance
        # After a move shorter than the tolerance, the read-back cannot show that it has even begun.
        has_run = (
            abs(travel.target_deg - travel.start_deg) > tolerance_deg or now_s - began_s >= self.busy_lag_s
        )
        if not moving and has_run and abs(angle_deg - travel.target_deg) <= tolerance_deg:
            return angle_deg
        travel.check_s = now_s + _PROGRESS_CHECK_S
        if abs(angle_deg - travel.progress_deg) > 4 * RESOLUTION_DEG:
            travel.progress_deg, travel.progress_s = angle_deg, now_s
        stalled = now_s - travel.progress_s > self.settings.stall_time
        if stalled or now_s > deadline_s:
            cause = "stalled" if stalled else "is too slow for its stated speed, and is still"
            fault = self.link_of(axis).fault(
                f"the {axis} axis {cause} at {angle_deg:g} degrees on its way to {travel.target_deg:g}",
                InstrumentFault,
            )
            self.check_axis(axis)
            raise fault
        return None
