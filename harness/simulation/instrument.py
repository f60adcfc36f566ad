"""One simulated connection: commands in, framed replies out, and the faults of a link."""

import re
from typing import Any, NamedTuple, Protocol

from drivers.settings import TERMINATIONS
from harness.simulation.faults import FaultSchedule


class Responder(Protocol):
    def respond(self, command: str) -> str | None: ...
    def reply_ending(self, on_socket: bool) -> str: ...


class Reply(NamedTuple):
    data: bytes
    delay_s: float = 0.0


class Instrument:
    def __init__(self, responder: Responder, settings: Any, faults: FaultSchedule, resource: str) -> None:
        self._responder, self._settings, self._faults = responder, settings, faults
        self.on_socket = resource.upper().endswith("SOCKET")
        # Where the bench file overrides the framing, the user's instrument is taken to be like that.
        stated = settings.read_termination
        self._ending = TERMINATIONS[stated] if stated else responder.reply_ending(self.on_socket)
        self._unfinished = ""

    def reconnect(self) -> None:
        self._unfinished = ""

    def receive(self, data: bytes) -> list[Reply]:
        """Raises ConnectionResetError where the link drops."""
        text = self._unfinished + data.decode("latin-1") + "\n" * (self._settings.write_termination == "none")
        *commands, unfinished = re.split(r"[\r\n\0]+", text)
        self._unfinished = unfinished[-4096:]
        return [reply for command in commands if command and (reply := self._answer(command.strip()))]

    def _answer(self, command: str) -> Reply | None:
        settings = self._settings
        if command in settings.setup:  # the user's own commands: nothing is known of them, so they pass
            acknowledged = getattr(settings, "acknowledges", False)
            stated = "RPRT 0" if settings.driver == "rotctld" else getattr(settings, "acknowledge", None)
            reply = "OK" if acknowledged else stated if isinstance(stated, str) else None
        else:
            reply = self._responder.respond(command)
        if reply is None:
            return None
        if settings.identity and command in ("*IDN?", "_") and settings.identity.lower() not in reply.lower():
            reply = f"{reply} {settings.identity}"
        fault, self._faults.for_next_reply = self._faults.for_next_reply, None
        if fault == "dropped-link":
            raise ConnectionResetError("the simulated link dropped")
        if fault == "timeout":
            return None
        reply = {"garbled": f"{reply[:1]}\xff#{reply[2:]}", "sentinel": "9.91E37"}.get(fault or "", reply)
        return Reply(
            (reply + self._ending).encode("latin-1"), 1.5 * settings.timeout * (fault == "late-reply")
        )
