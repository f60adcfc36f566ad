"""What a driver is given from outside. A simulated bench differs here, and nowhere in a driver."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource


class Clock(Protocol):
    """Tells the time in seconds, and waits. A dry run has a virtual clock."""

    def now(self) -> float: ...
    def sleep(self, seconds: float) -> None: ...


class WallClock:
    """Real time, which never jumps when the PC's date is changed."""

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class Ports(Protocol):
    """Hands out VISA sessions. Two instruments in one chassis get the same one."""

    def session(self, instrument: str, resource: str, timeout_s: float) -> "MessageBasedResource": ...
    def release(self, instrument: str, resource: str) -> None: ...


@dataclass(frozen=True)
class Request:
    """Something for the operator to do. `action` and `value` say the same as `text`, for a program."""

    text: str
    action: str
    value: float | str | None = None


def _record_nothing(instrument: str, setting: str, value: str) -> None:
    """For a driver that is used outside a run."""


@dataclass(frozen=True)
class Context:
    """A driver's only ways to reach instruments, the time, the operator and the report."""

    ports: Ports
    clock: Clock
    ask: Callable[[str, Request], str]  # takes the instrument's name and a request; returns what was typed
    note: Callable[[str], None]  # adds a warning to the report
    log: Callable[[str, str, str], None] | None = None  # takes the instrument, "<" or ">", and the text
    record: Callable[[str, str, str], None] = _record_nothing  # takes the instrument, a setting and its value
