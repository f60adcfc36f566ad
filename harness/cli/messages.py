"""Shows the package's log messages to the operator, on stderr."""

import contextlib
import logging
from collections.abc import Iterator

from harness.cli import console


class _OperatorHandler(logging.Handler):
    """Prints a notice as it is, and a warning as "Warning: ... ."."""

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if record.levelno >= logging.WARNING:
            text = f"Warning: {text}."
        console.tell(text)


@contextlib.contextmanager
def showing_messages() -> Iterator[None]:
    """Prints notices (INFO) and warnings within the context. Instrument traffic (DEBUG) is never printed."""
    package_logger = logging.getLogger("harness")
    handler = _OperatorHandler(logging.INFO)
    level_before = package_logger.level
    package_logger.setLevel(logging.INFO)
    package_logger.addHandler(handler)
    try:
        yield
    finally:
        package_logger.removeHandler(handler)
        package_logger.setLevel(level_before)
