"""Waits for a positioner's move to end.

An axis has arrived when the controller says that it is still *and* its read-back is within tolerance.
"Still" alone is not enough: a busy flag can rise late, and an axis can stop short.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from drivers.faults import InstrumentFault

if TYPE_CHECKING:
    from drivers.roles.positioner import Positioner

# Each of these is a judgement.
_ANGLE_CHECK_INTERVAL_S = 1.0  # how often the angle of a moving axis is read
_MIN_PROGRESS_DEG = 0.2  # a smaller change of read-back may be encoder jitter
_DEADLINE_TRAVEL_TIMES = 3  # a move may take this many times its nominal time...
_DEADLINE_STALL_TIMES = 2  # ...plus this many times the bench's stall_time
_NEARLY_DUE_SHARE = 0.9  # of the expected time: until then, the controller is asked only seldom
_QUICK_POLLS = 2  # the first polls come sooner, so that a short move does not wait out a whole poll
_QUICK_POLL_SHARE = 0.25

_SHORTEST_TRAVEL_S = 1e-9  # only keeps a move of no length from dividing by zero


@dataclass(frozen=True)
class Travel:
    """One axis's part of a move."""

    axis: str
    from_deg: float
    target_deg: float

    @property
    def distance_deg(self) -> float:
        return abs(self.target_deg - self.from_deg)


@dataclass
class _Progress:
    """What has been seen of a moving axis. Times are readings of the clock."""

    advanced_to_deg: float  # the read-back when it last made progress
    advanced_at_s: float
    next_check_at_s: float  # when to read its angle again


class ArrivalWatch:
    """Watches one move until every axis has arrived, and raises if one stalls, runs away or is too slow."""

    def __init__(self, positioner: "Positioner[Any]", travels: list[Travel], began_at_s: float) -> None:
        self._positioner = positioner
        self._settings = positioner.settings
        self._clock = positioner.context.clock
        self._travels = travels
        self._began_at_s = began_at_s
        self._longest_travel_s = max(self._nominal_time_s(travel) for travel in travels)
        self._deadline_s = (
            began_at_s
            + _DEADLINE_TRAVEL_TIMES * self._longest_travel_s
            + _DEADLINE_STALL_TIMES * self._settings.stall_time
        )
        self._under_way = {
            travel.axis: _Progress(
                advanced_to_deg=travel.from_deg,
                advanced_at_s=began_at_s,
                next_check_at_s=began_at_s + _ANGLE_CHECK_INTERVAL_S,
            )
            for travel in travels
        }

    def wait(self, expected_pace: float) -> dict[str, float]:
        """Wait for all the axes, and return their read-backs. `expected_pace` is the last move's `pace`."""
        arrived_deg = {}
        # The slowest axis comes first, so the others have usually arrived when they are first asked.
        for travel in sorted(self._travels, key=self._nominal_time_s, reverse=True):
            arrived_deg[travel.axis] = self._wait_for_axis(travel, expected_pace)
            del self._under_way[travel.axis]
        return arrived_deg

    def pace(self) -> float:
        """The time taken, as a share of the time at the stated speed. It is at most 1."""
        elapsed_s = self._clock.now() - self._began_at_s
        return min(1.0, elapsed_s / max(self._longest_travel_s, _SHORTEST_TRAVEL_S))

    def _nominal_time_s(self, travel: Travel) -> float:
        """How long the travel takes at the speed that the bench file states."""
        return travel.distance_deg / float(self._settings.axes[travel.axis].speed)

    def _wait_for_axis(self, travel: Travel, expected_pace: float) -> float:
        """Poll one axis until it arrives, and return its read-back."""
        # Time spent waiting for another axis does not count as a stall of this one.
        self._under_way[travel.axis].advanced_at_s = self._clock.now()
        nearly_due_at_s = self._began_at_s + _NEARLY_DUE_SHARE * expected_pace * self._nominal_time_s(travel)
        polls = 0
        while True:
            angle_deg = self._poll(travel)
            if angle_deg is not None:
                return angle_deg
            self._sleep_until_next_poll(polls, nearly_due_at_s)
            polls += 1
            self._check_other_axes(travel.axis)

    def _sleep_until_next_poll(self, polls: int, nearly_due_at_s: float) -> None:
        poll_s = self._settings.poll
        if polls < _QUICK_POLLS:
            poll_s *= _QUICK_POLL_SHARE
        until_nearly_due_s = min(nearly_due_at_s - self._clock.now(), _ANGLE_CHECK_INTERVAL_S)
        self._clock.sleep(max(poll_s, until_nearly_due_s))

    def _check_other_axes(self, polled_axis: str) -> None:
        """Now and then read the other moving axes, so that one that runs away is caught early."""
        for axis, progress in self._under_way.items():
            overdue = self._clock.now() >= progress.next_check_at_s + _ANGLE_CHECK_INTERVAL_S
            if axis != polled_axis and overdue:
                self._positioner.angle(axis)  # raises if the axis has left its span
                progress.next_check_at_s = self._clock.now()

    def _poll(self, travel: Travel) -> float | None:
        """Ask about an axis once. Return its read-back if it has arrived, and otherwise None."""
        axis = travel.axis
        progress = self._under_way[axis]
        moving = self._positioner.is_moving(axis)
        now_s = self._clock.now()
        if moving and now_s < progress.next_check_at_s:
            return None
        if not moving:
            self._positioner.check_axis(axis)
        angle_deg = self._positioner.angle(axis)
        if not moving and self._is_on_target(travel, angle_deg, now_s):
            return angle_deg

        progress.next_check_at_s = now_s + _ANGLE_CHECK_INTERVAL_S
        if abs(angle_deg - progress.advanced_to_deg) > _MIN_PROGRESS_DEG:
            progress.advanced_to_deg = angle_deg
            progress.advanced_at_s = now_s
        if now_s - progress.advanced_at_s > self._settings.stall_time:
            self._give_up(travel, angle_deg, "stalled")
        if now_s > self._deadline_s:
            self._give_up(travel, angle_deg, "is too slow for its stated speed, and is still")
        return None

    def _is_on_target(self, travel: Travel, angle_deg: float, now_s: float) -> bool:
        """Whether the read-back of an axis that is said to be still proves that the move is over."""
        tolerance_deg: float = self._settings.tolerance
        # A move shorter than the tolerance looks finished before it starts, so the busy flag needs its time.
        is_short = travel.distance_deg <= tolerance_deg
        if is_short and now_s - self._began_at_s < self._positioner.busy_lag_s:
            return False
        return abs(angle_deg - travel.target_deg) <= tolerance_deg

    def _give_up(self, travel: Travel, angle_deg: float, symptom: str) -> None:
        """Raise the controller's own error if it has one, or else a fault that describes the symptom."""
        cause = (
            f"the {travel.axis} axis {symptom} at {angle_deg:g} degrees on its way to {travel.target_deg:g}"
        )
        # Made first, so that it quotes the position query and not the error query.
        fault = self._positioner.link_of(travel.axis).fault(cause, InstrumentFault)
        self._positioner.check_axis(travel.axis)
        raise fault
