"""What an axis's read-backs show: how coarse they are, and whether they have stopped changing."""

import math

from drivers.roles.positioner_settings import AxisSettings, PositionerSettings

_ROUNDING_DEG = 1e-6

# Each of these is a judgement.
_JITTER_SHARE = 0.25  # of the tolerance, or of one poll's travel if that is less: not counted as motion
_STEADY_POLLS = 0.9  # the least that a read-back must hold; under 1, so that a slightly early poll counts
_HOLD_MARGIN = 1.5  # on the time for which a moving axis can show one value
_ASSUMED_STEP_DEG = 1.0  # of the read-back, until another is seen: most rotators count whole degrees
_COARSEST_STEP_DEG = 3.0  # a larger change is travel, and says nothing about the read-back's step
_LONGEST_PAUSE_S = 2.0  # a longer pause in the read-backs of a moving axis is no habit of its controller


def step_time_s(axis: AxisSettings, step_deg: float) -> float:
    """How long a read-back with this step must hold to show that the axis is still."""
    return max(_HOLD_MARGIN * step_deg / axis.speed, axis.travel_time_s(step_deg))


class Steadiness:
    """Follows one axis's read-backs."""

    def __init__(self, settings: PositionerSettings, axis: str) -> None:
        self._settings = settings
        self._axis = settings.axes[axis]
        self.jitter_deg = _JITTER_SHARE * min(settings.tolerance, self._axis.speed * settings.poll)
        self.pause_s = 0.0  # how long the read-back last stayed the same in the middle of a move
        self._smallest_change_deg = math.inf
        self._all_were_whole = True
        self._latest_deg: float | None = None
        self._latest_at_s = 0.0
        self._held_deg: float | None = None  # the read-back since it last changed by more than jitter
        self._held_since_s = 0.0
        self._held_before_deg: float | None = None

    def restart(self) -> None:
        """Forget how long the read-back has held, as the axis has been given a command."""
        self._held_deg = None
        self._held_before_deg = None

    def observe(self, shown_deg: float, now_s: float) -> None:
        """Take in a read-back."""
        self._learn_step(shown_deg)
        if self._held_deg is None or self._is_motion(shown_deg, self._held_deg):
            pause_s = self._latest_at_s - self._held_since_s
            if self._held_before_deg is not None and pause_s > 0:
                self.pause_s = min(pause_s, _LONGEST_PAUSE_S)
            self._held_before_deg = self._held_deg
            self._held_deg = shown_deg
            self._held_since_s = now_s
        self._latest_deg = shown_deg
        self._latest_at_s = now_s

    @property
    def held_s(self) -> float:
        """How long the read-back has been seen to stay the same."""
        return self._latest_at_s - self._held_since_s

    @property
    def hold_needed_s(self) -> float:
        """How long it must stay the same: longer than a moving axis can show one value."""
        return max(
            _STEADY_POLLS * self._settings.poll,
            step_time_s(self._axis, self.step_deg),
            _HOLD_MARGIN * self.pause_s,
        )

    @property
    def step_deg(self) -> float:
        """The bench's `resolution`, or else the most that the read-back's step is likely to be."""
        if self._axis.resolution is not None:
            return self._axis.resolution
        if self._smallest_change_deg > _COARSEST_STEP_DEG:
            return _ASSUMED_STEP_DEG
        return self._smallest_change_deg

    def agrees(self, angle_deg: float, target_deg: float) -> bool:
        """Whether a read-back is within tolerance, or is one of the two steps next to the target."""
        miss_deg = abs(angle_deg - target_deg)
        return miss_deg <= self._settings.tolerance or miss_deg < self._known_step_deg - _ROUNDING_DEG

    @property
    def _known_step_deg(self) -> float:
        """The read-back's step, as far as it is stated or plain to see. Otherwise 0."""
        if self._axis.resolution is not None:
            return self._axis.resolution
        has_moved = math.isfinite(self._smallest_change_deg)
        return 1.0 if has_moved and self._all_were_whole else 0.0

    def _learn_step(self, shown_deg: float) -> None:
        if shown_deg != round(shown_deg):
            self._all_were_whole = False
        if self._latest_deg is not None:
            change_deg = _apart_deg(shown_deg, self._latest_deg)
            if change_deg > _ROUNDING_DEG:
                self._smallest_change_deg = min(self._smallest_change_deg, change_deg)

    def _is_motion(self, shown_deg: float, held_deg: float) -> bool:
        """Whether a new read-back is more than jitter, or than flicker between two neighbouring steps."""
        change_deg = _apart_deg(shown_deg, held_deg)
        flickers = shown_deg == self._held_before_deg and change_deg <= self.step_deg + _ROUNDING_DEG
        return change_deg > self.jitter_deg and not flickers


def _apart_deg(one_deg: float, other_deg: float) -> float:
    return abs(math.remainder(one_deg - other_deg, 360))
