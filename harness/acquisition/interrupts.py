"""Ctrl-C: the first finishes the reading, and the second stops now."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

Handler = Callable[[int, FrameType | None], object]
_OTHER_STOPS = tuple(
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
)


@contextlib.contextmanager
def _handling(handler: Handler, *signals: int) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A run started under nohup must still outlive its terminal.
    wanted = [
        number for number in signals if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN
    ]
    before = {number: signal.signal(number, handler) for number in wanted}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, signal.SIG_DFL if old is None else old)


def stopping_at_once() -> contextlib.AbstractContextManager[None]:
    return _handling(signal.default_int_handler, signal.SIGINT, *_OTHER_STOPS)


def uninterrupted() -> contextlib.AbstractContextManager[None]:
    """For clean-up, which an impatient third Ctrl-C must not cut short."""
    return _handling(lambda *_: None, signal.SIGINT, *_OTHER_STOPS)


class StopRequest:
    def __init__(self, acknowledge: Callable[[], None]) -> None:
        self._asked, self._acknowledge = False, acknowledge

    def _on_interrupt(self, number: int, frame: FrameType | None) -> None:
        if self._asked:
            raise KeyboardInterrupt
        self._asked = True
        with contextlib.suppress(Exception):  # the signal may have landed in the middle of a print
            self._acknowledge()

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        with stopping_at_once(), _handling(self._on_interrupt, signal.SIGINT):
            yield

    def check(self) -> None:
        if self._asked:
            raise KeyboardInterrupt
