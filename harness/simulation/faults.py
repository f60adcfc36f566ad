"""Decides which of an instrument's operations fail, as the bench file asks."""

import random
from collections.abc import Sequence

from harness.config.simulation_settings import FaultSettings

LINK_FAULTS = ("timeout", "late-reply", "garbled", "sentinel", "dropped-link")


class FaultSchedule:
    """Faults given by `after` strike only before the first resume, as if they had then been mended."""

    def __init__(self, faults: Sequence[FaultSettings], name: str, seed: int, session: int) -> None:
        role = name.partition(".")[0]
        self._faults = [fault for fault in faults if fault.instrument == role and (fault.rate or not session)]
        self._random = random.Random(f"{seed} {name} {session}")
        self._operations = 0
        self._repeats: list[str] = []
        self.for_next_reply: str | None = None

    def operation(self) -> str | None:
        """Counts a move, throw, retune or reading, and returns the kind of fault that strikes it."""
        for fault in self._faults:
            if not self._repeats and (
                self._random.random() < fault.rate if fault.rate else fault.after == self._operations
            ):
                self._repeats = [fault.kind] * min(fault.count, 10_000)
        self._operations += 1
        kind = self._repeats.pop() if self._repeats else None
        if kind in LINK_FAULTS:
            self.for_next_reply = kind
        return kind
