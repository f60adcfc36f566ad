"""Ctrl-C and other signals: the first Ctrl-C lets the reading finish, and the second stops at once."""

import contextlib
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

logger = logging.getLogger(__name__)

Handler = Callable[[int, FrameType | None], object]

# Sent by a shutdown, a closed terminal or Ctrl-Break. No system has all three.
_OTHER_STOP_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
)


@contextlib.contextmanager
def _handling(handler: Handler, *signals: int) -> Iterator[None]:
    """Gives these signals to `handler` within the context. Only the main thread can; others do nothing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers_before = {}
    for number in signals:
        # An ignored signal stays ignored, so that a run started under nohup outlives its terminal.
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            handlers_before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, handler_before in handlers_before.items():
            signal.signal(number, signal.SIG_DFL if handler_before is None else handler_before)


def _ignore(number: int, frame: FrameType | None) -> None:
    """A signal handler that does nothing."""


def stopping_at_once() -> contextlib.AbstractContextManager[None]:
    """Makes every stop signal raise KeyboardInterrupt, so that clean-up runs."""
    return _handling(signal.default_int_handler, signal.SIGINT, *_OTHER_STOP_SIGNALS)


def uninterrupted() -> contextlib.AbstractContextManager[None]:
    """Ignores every stop signal, so that a third Ctrl-C cannot cut clean-up short."""
    return _handling(_ignore, signal.SIGINT, *_OTHER_STOP_SIGNALS)


class StopRequest:
    """Holds back the first Ctrl-C until the run is between two readings."""

    def __init__(self) -> None:
        self._requested = False

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Takes Ctrl-C as a request to stop. The other stop signals act at once."""
        with stopping_at_once(), _handling(self._on_ctrl_c, signal.SIGINT):
            yield

    def check(self) -> None:
        """Raises KeyboardInterrupt if the operator has asked to stop."""
        if self._requested:
            raise KeyboardInterrupt

    def _on_ctrl_c(self, number: int, frame: FrameType | None) -> None:
        if self._requested:
            raise KeyboardInterrupt
        self._requested = True
        with contextlib.suppress(Exception):  # the signal may have arrived in the middle of a print
            logger.info("\nStopping after this reading. Press Ctrl-C again to stop now.")
