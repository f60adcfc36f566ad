"""One instrument's conversation: framing, strict parsing, and getting back in step after a fault."""

import contextlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from drivers.context import Context
from drivers.faults import BadReply, InstrumentFault, LinkFault
from drivers.settings import TERMINATIONS, InstrumentSettings

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
ANY_SCPI_IDENTITY = r'^"?[A-Za-z][^,]*,[^,]+,'
_NUMBER = re.compile(NUMBER, re.A)
_MAX_STALE_LINES = 20
_MAX_REPLY_BYTES = 16_384
_FIRST_CONTACT_WAIT_S = 0.3
_VISA_TIMEOUT = -1073807339


def _is_timeout(error: BaseException | None) -> bool:
    return getattr(error, "error_code", None) == _VISA_TIMEOUT


@dataclass(frozen=True)
class Framing:
    """A driver's defaults. The bench file can override each."""

    write_termination: str = "lf"
    read_termination: str = "lf"
    write_pause_s: float = 0.0
    baud_rate: int | None = None

    def overridden_by(self, settings: InstrumentSettings) -> "Framing":
        return Framing(
            settings.write_termination or self.write_termination,
            settings.read_termination or self.read_termination,
            self.write_pause_s if settings.write_pause is None else settings.write_pause,
            settings.baud_rate or self.baud_rate,
        )


class Link:
    def __init__(
        self, name: str, resource: str, settings: InstrumentSettings, framing: Framing, context: Context
    ) -> None:
        self.name, self.resource = name, resource
        self._settings, self._framing, self._context = settings, framing, context
        self._ending = TERMINATIONS[framing.write_termination]
        self._session: MessageBasedResource | None = None
        self._timeout_s: float | None = None
        self._contacted = False
        self._command: str | None = None
        self._reply: str | None = None

    def fault(self, cause: str, kind: type[InstrumentFault] = BadReply) -> InstrumentFault:
        """A fault that quotes the last exchange."""
        return kind(self.name, cause, self._command, self._reply)

    def _lost(self, error: Exception) -> InstrumentFault:
        if _is_timeout(error):
            return self.fault(f"no reply from {self.resource} within {self._timeout_s:g} s", LinkFault)
        return self.fault(f"the link to {self.resource} failed: {error}", LinkFault)

    def _open_session(self) -> "MessageBasedResource":
        session = self._context.ports.session(self.name, self.resource, self._settings.timeout)
        if session is not self._session:
            self._session, self._timeout_s = session, None
            session.read_termination = TERMINATIONS[self._framing.read_termination] or None
            if self._framing.baud_rate and hasattr(session, "baud_rate"):
                session.baud_rate = self._framing.baud_rate
        return session

    def close(self) -> None:
        self._context.ports.release(self.name, self.resource)

    def _send(self, command: str) -> None:
        self._command, self._reply = command, None
        if self._context.log:
            self._context.log(self.name, ">", command)
        try:
            self._open_session().write_raw((command + self._ending).encode("ascii"))
        except Exception as error:  # backends raise OSError, VISA and RPC errors, and bare Exception
            raise self._lost(error) from error

    def read(self, timeout_s: float | None = None) -> str:
        timeout_s = timeout_s or self._settings.timeout
        try:
            session = self._open_session()
            if timeout_s != self._timeout_s:
                session.timeout, self._timeout_s = timeout_s * 1000, timeout_s
            raw = session.visalib.read(session.session, _MAX_REPLY_BYTES)[0]
        except Exception as error:
            raise self._lost(error) from error
        self._reply = bytes(raw).decode("latin-1").strip("\0\r\n\t ")
        if self._context.log:
            self._context.log(self.name, "<", self._reply)
        return self._reply

    def write(self, *commands: str) -> None:
        for command in commands:
            self._send(command)
            if self._framing.write_pause_s:
                self._context.clock.sleep(self._framing.write_pause_s)

    def query(self, command: str, timeout_s: float | None = None) -> str:
        self._send(command)
        return self.read(timeout_s)

    def match(self, command: str, pattern: str, timeout_s: float | None = None) -> re.Match[str]:
        """The reply, which must be wholly of the expected form."""
        found = re.fullmatch(pattern, self.query(command, timeout_s), re.I | re.A)
        if found is None:
            raise self.fault("the reply is not of the expected form")
        return found

    def number(self, text: str) -> float:
        """A number from the last reply. Sentinels for "no result" never pass."""
        if not _NUMBER.fullmatch(text.strip()):
            raise self.fault("the reply is not a number")
        value = float(text)
        if abs(value) >= 9e37 or -1000 <= value <= -999:
            raise self.fault("the reply is a sentinel, not a result")
        return value

    def register(self, command: str) -> int:
        return int(self.match(command, r"\+?\d{1,10}")[0])

    def identify(self, command: str, pattern: str) -> str:
        """Checks who answers. Replies come in order, so this also clears any that are stale."""
        if self._settings.identity:
            pattern = re.escape(self._settings.identity)
        if self._contacted and not self.resource.upper().endswith("SOCKET"):
            # A new socket is already clear, and pyvisa-py's clear() never returns on a dead one.
            with contextlib.suppress(Exception):
                self._open_session().clear()
        wait_s = None if self._contacted else _FIRST_CONTACT_WAIT_S
        reply = self.query(command)
        with contextlib.suppress(LinkFault):
            for _ in range(_MAX_STALE_LINES):
                if re.search(pattern, reply, re.I):
                    self._contacted = True
                    return reply
                reply = self.read(wait_s)
        raise self.fault(
            f"{self.resource} does not identify as a {self._settings.driver}. Check the address; "
            "for a compatible model, set identity to part of its reply"
        )

    def drain(self, wait_s: float | None = None) -> None:
        """Getting back in step without an identity to wait for: reads until the line has been quiet."""
        try:
            for _ in range(_MAX_STALE_LINES):
                self.read(wait_s or (None if self._contacted else _FIRST_CONTACT_WAIT_S))
        except LinkFault as fault:
            if not _is_timeout(fault.__cause__):
                raise
        self._contacted = True

    def wait_until(self, condition: Callable[[], bool], limit_s: float, poll_s: float = 0.05) -> bool:
        clock = self._context.clock
        deadline = clock.now() + limit_s
        while not condition():
            if clock.now() > deadline:
                return False
            clock.sleep(poll_s)
        return True

    def next_error(self) -> bool:
        """Whether a SCPI error queue held anything."""
        return int(self.match("SYST:ERR?", r"([+-]?\d{1,6})(,.*)?")[1]) != 0

    def configure(self, commands: Iterable[str], if_supported: Iterable[str] = ()) -> None:
        """Sends SCPI settings. Those `if_supported` are unknown to some models of a family."""
        if optional := list(if_supported):
            self.write(*optional)
            for _ in range(len(optional) + _MAX_STALE_LINES):
                if not self.next_error():
                    break
        required = list(commands)
        self.write(*required)
        if self.next_error():
            raise BadReply(self.name, "a setting was refused", "; ".join(required), self._reply)
