"""The positioner role. A driver gives a few simple commands, and safe moves are built from them here."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, TypeVar

from drivers.context import Context
from drivers.faults import Displaced, InstrumentFault, PositionLost
from drivers.link import Link
from drivers.roles.driver import Driver
from drivers.roles.positioner_arrival import ArrivalWatch, Travel
from drivers.roles.positioner_settings import PositionerSettings
from drivers.roles.positioner_span import Span
from drivers.settings import InstrumentSettings

_RESOLUTION_DEG = 0.05  # half of the 0.1 degree step in which most controllers take a target

# Two judgements, for a controller with no busy flag.
_JITTER_SHARE = 0.25  # of the tolerance, or of one poll's travel if that is less: not counted as motion
_STEADY_POLLS = 0.9  # how long a read-back must hold; under 1, so that a slightly early poll still counts

PositionerSettingsT = TypeVar("PositionerSettingsT", bound=PositionerSettings)


class _SteadyReadBack(NamedTuple):
    """A read-back, and the time since which it has not changed."""

    angle_deg: float
    since_s: float


class Positioner(Driver[PositionerSettingsT]):
    """A controller of axes called "theta", "phi" and perhaps "probe". Angles are the controller's own."""

    settings_type: ClassVar[type[InstrumentSettings]] = PositionerSettings
    busy_lag_s: ClassVar[float] = 0.2  # how late the busy flag may rise after a move is commanded

    def __init__(self, name: str, settings: PositionerSettingsT, context: Context) -> None:
        super().__init__(name, settings, context)
        # Each of these is by axis, and has no entry until there is something to remember.
        self._expected_spans: dict[str, Span] = {}
        self._last_angles_deg: dict[str, float] = {}
        self._reached_targets_deg: dict[str, float] = {}
        self._steady_read_backs: dict[str, _SteadyReadBack] = {}
        self._confirmed_angles_deg: dict[str, float] = {}  # just read, so the next move need not ask again
        self._last_pace = 0.0  # see ArrivalWatch.pace

    # What a driver must write.

    @abstractmethod
    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        """Start a move that passes only through the angles between the two."""

    @abstractmethod
    def is_moving(self, axis: str) -> bool:
        """Ask whether the axis is moving. With no busy flag, return `still_changing(axis)`."""

    @abstractmethod
    def read_angle(self, axis: str) -> float:
        """Ask for the angle that the controller shows."""

    @abstractmethod
    def halt(self, axis: str) -> None:
        """Tell the axis to stop."""

    # What a driver may override.

    def check_axis(self, axis: str) -> None:
        """Raise if the controller reports a limit hit or another error."""

    def wraps(self, axis: str) -> bool:
        """Whether the axis is a continuous table, which shows just under zero as just under 360."""
        return False

    def controller_limits(self, axis: str) -> tuple[float, float] | None:
        """Ask for the lowest and highest angle that the controller allows. None means that it cannot say."""
        return None

    def reads_back(self, axis: str) -> bool:
        """Whether `read_angle` asks a controller. An axis that is turned by hand only remembers its angle."""
        return True

    def zeroes_on_opening(self, axis: str) -> bool:
        """Whether opening the port restarted the controller, which may count from where the axis stood."""
        return bool(self.settings.open_wait) and self.reads_back(axis)

    def link_of(self, axis: str) -> Link:
        """The link on which an axis is reached."""
        return self.link

    def start(self, targets_deg: Mapping[str, float], from_deg: Mapping[str, float]) -> None:
        """Start several axes. Override this if one command moves them all."""
        for axis, target_deg in targets_deg.items():
            self.seek(axis, target_deg, from_deg[axis])

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        """Estimate how long a move takes, with polling but without settling."""
        polls = 0.5  # on average, an arrival is noticed half a poll late
        if not settings.has_busy_flag:
            polls += axes_moved  # each read-back must then hold for one poll
        return travel_s + polls * float(settings.poll)

    # What a driver may use.

    def address(self, axis: str) -> str:
        """The axis's address on the controller, or its name if the bench file gives no address."""
        address = self.settings.axes[axis].axis
        return axis if address is None else address

    def still_changing(self, axis: str) -> bool:
        """Whether the read-back has changed within the last poll. This stands in for a busy flag."""
        settings = self.settings
        angle_deg = self.read_angle(axis)
        now_s = self.context.clock.now()
        jitter_deg = _JITTER_SHARE * min(settings.tolerance, settings.axes[axis].speed * settings.poll)
        steady = self._steady_read_backs.get(axis)
        if steady is None or abs(steady.angle_deg - angle_deg) > jitter_deg:
            steady = _SteadyReadBack(angle_deg, now_s)
            self._steady_read_backs[axis] = steady
        return now_s - steady.since_s < _STEADY_POLLS * settings.poll

    # What the harness calls.

    def angle(self, axis: str) -> float:
        """Read an axis's angle, with any whole turns that a continuous table leaves out.

        Raises if an axis that this run has positioned is not where it should be.
        """
        shown_deg = self.read_angle(axis)
        if axis in self._last_angles_deg:
            angle_deg = self._unwrap_later_read_back(axis, shown_deg)
        else:
            angle_deg = self._unwrap_first_read_back(axis, shown_deg)
        if angle_deg is None:
            if axis in self._expected_spans:
                raise self._out_of_place(axis, shown_deg)
            angle_deg = shown_deg  # it was left outside its limits, and the first move brings it back
        self._last_angles_deg[axis] = angle_deg
        return angle_deg

    def move(self, targets_deg: Mapping[str, float]) -> dict[str, float]:
        """Move the axes together, and return their read-backs once all are still and in place."""
        self._check_limits(targets_deg)
        confirmed_deg, self._confirmed_angles_deg = self._confirmed_angles_deg, {}
        angles_deg = {
            axis: confirmed_deg[axis] if axis in confirmed_deg else self.angle(axis) for axis in targets_deg
        }
        began_at_s = self.context.clock.now()
        travels = self._plan_travels(targets_deg, angles_deg)
        if travels:
            self._steady_read_backs.clear()
            self.start({travel.axis: travel.target_deg for travel in travels}, angles_deg)
            watch = ArrivalWatch(self, travels, began_at_s)
            angles_deg.update(watch.wait(self._last_pace))
            self._last_pace = watch.pace()
            self.context.clock.sleep(self.settings.settle)
        for axis, target_deg in targets_deg.items():
            self._expected_spans[axis] = Span(target_deg, target_deg)
            self._reached_targets_deg[axis] = target_deg
        return angles_deg

    def confirm_in_place(self) -> None:
        """Raise Displaced or PositionLost unless each axis is still where its last move put it."""
        self._confirmed_angles_deg = {}
        angles_deg = {}
        for axis, target_deg in self._reached_targets_deg.items():
            shown_deg = self.read_angle(axis)
            angle_deg = self._unwrap_later_read_back(axis, shown_deg)
            if angle_deg is None or abs(angle_deg - target_deg) > self.settings.tolerance:
                raise self._left_its_place(axis, shown_deg, has_jumped=angle_deg is None)
            angles_deg[axis] = angle_deg
        self._last_angles_deg.update(angles_deg)
        self._confirmed_angles_deg = angles_deg

    def confirm_still(self, axis: str) -> None:
        """Raise unless the axis stops after `halt`, which a hung controller or a dead link would ignore."""
        link = self.link_of(axis)
        stopped = link.wait_until(
            lambda: not self.is_moving(axis), self.settings.stall_time, self.settings.poll
        )
        if not stopped:
            raise link.fault("it has not stopped", InstrumentFault)

    # The steps of `angle`.

    def _span_of(self, axis: str) -> Span:
        """Where the axis should be. Before its first move, that is anywhere within its limits."""
        limits = self.settings.axes[axis]
        return self._expected_spans.get(axis, Span(limits.min, limits.max))

    def _unwrap_first_read_back(self, axis: str, shown_deg: float) -> float | None:
        """The angle of an axis whose history is unknown, or None if it is outside its span."""
        span = self._span_of(axis)
        just_under_360 = 360 - self.settings.tolerance <= shown_deg < 360
        if just_under_360 and span.covers_whole_turn and self.wraps(axis):
            # Runs end at 0 and never at 360, so the table stopped just short of 0.
            return span.unwrap(shown_deg, near_deg=0)
        return span.unwrap(shown_deg, near_deg=shown_deg)

    def _unwrap_later_read_back(self, axis: str, shown_deg: float) -> float | None:
        """The angle nearest to the last one read, or None if the axis is outside its span."""
        span = self._span_of(axis)
        angle_deg = span.unwrap(shown_deg, near_deg=self._last_angles_deg[axis])
        # `wraps` comes last, because it may have to ask the controller.
        if angle_deg != shown_deg and span.allows(shown_deg) and not self.wraps(axis):
            return shown_deg  # an ordinary axis shows its whole turns itself
        return angle_deg

    def _out_of_place(self, axis: str, shown_deg: float) -> InstrumentFault:
        cause = (
            f"the {axis} axis is at {shown_deg:g} degrees, and should be at {self._span_of(axis)}; "
            "check its direction and its zero"
        )
        return self.link_of(axis).fault(cause, InstrumentFault)

    def _left_its_place(self, axis: str, shown_deg: float, has_jumped: bool) -> InstrumentFault:
        """The fault of an axis that was in place and is not. Where the axes should be is forgotten."""
        target_deg = self._reached_targets_deg[axis]
        cause = f"the {axis} axis went from {target_deg:g} to {shown_deg:g} degrees with no command"
        fault = self.link_of(axis).fault(cause, Displaced)
        if has_jumped and abs(shown_deg) <= self.settings.tolerance:
            fault = self.link_of(axis).fault(f"{cause}, so its controller has lost its zero", PositionLost)
        self._reached_targets_deg = {}
        self._expected_spans = {}
        self.check_axis(axis)  # the controller may know the cause
        return fault

    # The steps of `move`.

    def _check_limits(self, targets_deg: Mapping[str, float]) -> None:
        """Refuse the whole move, before anything is sent, if any target is outside its axis's limits."""
        for axis, target_deg in targets_deg.items():
            limits = self.settings.axes[axis]
            if not limits.min <= target_deg <= limits.max:
                raise InstrumentFault(self.name, f"{axis} {target_deg:g} is outside its limits")

    def _plan_travels(
        self, targets_deg: Mapping[str, float], angles_deg: Mapping[str, float]
    ) -> list[Travel]:
        """List the axes that must be commanded, and record that each may now be anywhere on its way."""
        travels = []
        for axis, target_deg in targets_deg.items():
            travel = Travel(axis, from_deg=angles_deg[axis], target_deg=target_deg)
            if self._needs_command(travel):
                travels.append(travel)
                self._reached_targets_deg.pop(axis, None)
                self._expected_spans[axis] = Span.between(travel.from_deg, target_deg)
        return travels

    def _needs_command(self, travel: Travel) -> bool:
        """Whether an axis must be sent to its target, or can stay where it is."""
        reached_deg = self._reached_targets_deg.get(travel.axis)
        if reached_deg == travel.target_deg:
            return travel.distance_deg > self.settings.tolerance  # only if it has since been displaced
        if travel.distance_deg > _RESOLUTION_DEG:
            return True
        # It is on target. But if no move is known to have ended, it may only be passing through.
        return reached_deg is None and self.is_moving(travel.axis)
