"""What a driver is given from outside. A simulated bench differs here, and nowhere in a driver."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource


class Clock(Protocol):
    def now(self) -> float: ...
    def sleep(self, seconds: float) -> None: ...


class WallClock:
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


@dataclass(frozen=True)
class Context:
    ports: Ports
    clock: Clock
    ask: Callable[[str, Request], str]  # the instrument's name and a request, to what the operator typed
    note: Callable[[str], None]  # a warning for the report
    log: Callable[[str, str, str], None] | None = None  # instrument, direction and text of all traffic
