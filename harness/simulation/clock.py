"""The clock of a dry run."""


class VirtualClock:
    """Time that passes only when somebody waits, so that an hour's scan takes a second."""

    def __init__(self) -> None:
        self._now_s = 0.0

    def now(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        self._now_s += max(seconds, 0.0)
