"""Keeps a closed stdout or stderr from stopping a job or changing its exit status."""

import contextlib
import errno
import io
import os
import sys
from pathlib import Path
from typing import Any, TextIO

# The ways in which a write finds that nobody is listening. Windows gives EINVAL for a closed pipe.
_NO_READER = (errno.EPIPE, errno.EBADF, errno.EINVAL, errno.EIO, errno.ECONNRESET)


class _ProtectedStream:
    """A text stream that discards its output from the first failure on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._discard_from_now_on(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._discard_from_now_on(error)

    def _discard_from_now_on(self, error: OSError) -> None:
        """Point the stream at the null device, or Python's last flush would fail and exit with 120."""
        with contextlib.suppress(OSError), Path(os.devnull).open("wb") as null_device:
            os.dup2(null_device.fileno(), self._stream.fileno())
        if error.errno not in _NO_READER and self is not sys.stderr:
            print(f"Warning: the output is incomplete: {error.strerror}.", file=sys.stderr)


def _protected(stream: TextIO | None) -> Any:
    if stream is None:  # closed before the program started
        stream = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    if isinstance(stream, io.TextIOWrapper):
        # A Windows console in cp1252 cannot show every letter of a user's names.
        stream.reconfigure(errors="backslashreplace")
    return _ProtectedStream(stream)


def protect_standard_streams() -> None:
    """Replace stdout and stderr with streams that never raise, whoever writes to them."""
    sys.stdout = _protected(sys.stdout)
    sys.stderr = _protected(sys.stderr)
