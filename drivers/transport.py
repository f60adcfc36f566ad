"""Carries bytes to and from one instrument, and turns the failures of VISA into faults."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from drivers.context import Context
from drivers.faults import BadReply, ContactLost, InstrumentFault, LinkFault
from drivers.serial_line import discard_input, is_serial, set_line_format
from drivers.settings import TERMINATIONS, InstrumentSettings
from drivers.unterminated import read_until_silence

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

_MAX_REPLY_BYTES = 16_384
_VI_ERROR_TMO = -1073807339  # VISA's time-out code, copied here because pyvisa is slow to import


def is_socket(resource: str) -> bool:
    """Whether a VISA address names a raw TCP socket."""
    return resource.upper().endswith("SOCKET")


def is_timeout(error: BaseException | None) -> bool:
    return getattr(error, "error_code", None) == _VI_ERROR_TMO


@dataclass(frozen=True)
class Framing:
    """How commands and replies travel on the wire. A driver gives the defaults."""

    write_termination: str = "lf"
    read_termination: str = "lf"
    write_pause_s: float = 0.0
    baud_rate: int | None = None
    open_wait_s: float = 0.0  # after opening a serial port, which restarts some boards
    announces_restart: bool = False  # if so, what arrives unasked is kept for the driver to read

    def overridden_by(self, settings: InstrumentSettings) -> "Framing":
        """This framing, with whatever the bench file states in place of the defaults."""
        framing = self
        if settings.write_termination is not None:
            framing = replace(framing, write_termination=settings.write_termination)
        if settings.read_termination is not None:
            framing = replace(framing, read_termination=settings.read_termination)
        if settings.write_pause is not None:
            framing = replace(framing, write_pause_s=settings.write_pause)
        if settings.baud_rate is not None:
            framing = replace(framing, baud_rate=settings.baud_rate)
        return framing


class Transport:
    """A VISA session with its framing. It opens on first use, and opens again after `close`."""

    def __init__(
        self, name: str, resource: str, settings: InstrumentSettings, framing: Framing, context: Context
    ) -> None:
        self.name = name
        self.resource = resource
        self._settings = settings
        self._framing = framing
        self._context = context
        self._command_ending = TERMINATIONS[framing.write_termination]
        self._ends_in_silence = framing.read_termination == "none" and is_socket(resource)
        self._session: MessageBasedResource | None = None
        self._session_timeout_s: float | None = None
        self._is_serial = is_serial(resource)
        self._port_has_failed = False  # the port itself, as against an instrument that does not answer
        self._has_answered = False
        # Sees every reply, even one that is discarded as stale, and raises if it reports a fault.
        self.screen_reply: Callable[[str], None] | None = None
        self._last_command: str | None = None
        self._last_reply: str | None = None

    def fault(self, cause: str, kind: type[InstrumentFault] = BadReply) -> InstrumentFault:
        """Make an exception that quotes the last command and reply, for the caller to raise."""
        return kind(self.name, cause, self._last_command, self._last_reply)

    def write(self, *commands: str) -> None:
        """Send commands that have no reply."""
        for command in commands:
            self._send(command)
            if self._framing.write_pause_s:
                self._context.clock.sleep(self._framing.write_pause_s)

    def write_byte(self, byte: int) -> None:
        """Send one byte with no terminator, as a controller's real-time commands are sent."""
        self._transmit(chr(byte) if byte < 0x80 else f"0x{byte:02X}", bytes([byte]))

    def read(self, timeout_s: float | None = None) -> str:
        """Read one reply, without its terminator or padding. The default time-out is the bench file's."""
        if not timeout_s:
            timeout_s = self._settings.timeout
        try:
            session = self._open_session()
            if timeout_s != self._session_timeout_s:
                session.timeout = timeout_s * 1000  # in ms
                self._session_timeout_s = timeout_s
            if self._ends_in_silence:
                raw = read_until_silence(session)
            else:
                raw, _status = session.visalib.read(session.session, _MAX_REPLY_BYTES)
        except Exception as error:  # backends raise OSError, VISA and RPC errors, and bare Exception
            raise self._link_fault(error) from error
        self._has_answered = True
        self._last_reply = bytes(raw).decode("latin-1").strip("\0\r\n\t ")
        if self._context.log:
            self._context.log(self.name, "<", self._last_reply)
        if self.screen_reply:
            self.screen_reply(self._last_reply)
        return self._last_reply

    def close(self) -> None:
        """Drop the connection. A sound serial port stays open, since opening it again may restart a board."""
        if self._is_serial and not self._port_has_failed:
            self._discard_unasked_input()
            return
        self._port_has_failed = False
        self._context.ports.release(self.name, self.resource)

    def _open_session(self) -> "MessageBasedResource":
        """Get the VISA session, and apply the framing to it if it is new."""
        session = self._context.ports.session(self.name, self.resource, self._settings.timeout)
        if session is not self._session:
            self._session = session
            self._session_timeout_s = None
            reply_ending = TERMINATIONS[self._framing.read_termination]
            session.read_termination = None if reply_ending == "" else reply_ending
            if hasattr(session, "baud_rate"):
                self._is_serial = True  # whatever alias its address is
                if self._framing.baud_rate:
                    session.baud_rate = self._framing.baud_rate
                set_line_format(session, self._settings)
            self._wait_for_start_up()
        return session

    def _wait_for_start_up(self) -> None:
        """Wait for a board that the opening has restarted, and discard its greeting."""
        wait_s = self._settings.open_wait
        if wait_s is None:
            wait_s = self._framing.open_wait_s if self._is_serial else 0.0
        if wait_s:
            self._context.clock.sleep(wait_s)
            self._discard_unasked_input()

    def _discard_unasked_input(self) -> None:
        if self._is_serial and self._session is not None and not self._framing.announces_restart:
            discard_input(self._session)

    def _send(self, command: str) -> None:
        self._transmit(command, (command + self._command_ending).encode("ascii"))

    def _transmit(self, command: str, data: bytes) -> None:
        """Write `data`, which is `command` as it goes on the wire."""
        self._last_command = command
        self._last_reply = None
        if self._context.log:
            self._context.log(self.name, ">", command)
        try:
            self._open_session().write_raw(data)
        except Exception as error:  # as in `read`
            raise self._link_fault(error) from error

    def _link_fault(self, error: Exception) -> InstrumentFault:
        """Turn a VISA backend's exception into a fault that is retried."""
        if isinstance(error, InstrumentFault):  # from the ports, when trying again cannot help
            return InstrumentFault(self.name, error.cause)
        if is_timeout(error):
            waited_s = self._session_timeout_s or self._settings.timeout  # opening can time out too
            cause = f"no reply from {self.resource} within {waited_s:g} s"
        else:
            self._port_has_failed = True
            cause = f"the link to {self.resource} failed: {error}"
        return self.fault(cause, ContactLost if self._has_answered else LinkFault)
