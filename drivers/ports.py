"""VISA sessions to real instruments."""

import contextlib
import importlib.util
import socket
from typing import cast

import pyvisa
from pyvisa.resources import MessageBasedResource

from drivers.faults import InstrumentFault
from drivers.serial_line import is_serial


class VisaPorts:
    """Keeps one open session for each VISA address."""

    def __init__(self, manager: pyvisa.ResourceManager) -> None:
        self._manager = manager
        self._sessions: dict[str, MessageBasedResource] = {}

    def session(self, instrument: str, resource: str, timeout_s: float) -> MessageBasedResource:
        """The session for an address, opened now if need be."""
        if resource not in self._sessions:
            self._check_serial_support(instrument, resource)
            self._sessions[resource] = self._open(resource, timeout_s)
            _disable_nagle(self._sessions[resource])
        return self._sessions[resource]

    def release(self, instrument: str, resource: str) -> None:
        """Close the session for an address, if it is open."""
        session = self._sessions.pop(resource, None)
        if session is not None:
            with contextlib.suppress(Exception):  # a dead link may fail to close, in any backend's own way
                session.close()

    def close(self) -> None:
        """Close every session, as the serial ports are still open when a job ends."""
        for resource in list(self._sessions):
            self.release("", resource)

    def _check_serial_support(self, instrument: str, resource: str) -> None:
        uses_pyvisa_py = type(self._manager.visalib).__module__.startswith("pyvisa_py")
        if is_serial(resource) and uses_pyvisa_py and importlib.util.find_spec("serial") is None:
            cause = f"{resource} is a serial port, which needs pyserial: python -m pip install pyserial"
            raise InstrumentFault(instrument, cause)

    def _open(self, resource: str, timeout_s: float) -> MessageBasedResource:
        # RSNRP:: addresses are Rohde & Schwarz's own, so pyvisa must be told which class serves them.
        session_class = MessageBasedResource if resource.startswith("RSNRP") else None
        session = self._manager.open_resource(
            resource, open_timeout=round(timeout_s * 1000), resource_pyclass=session_class
        )
        return cast(MessageBasedResource, session)


def _disable_nagle(session: MessageBasedResource) -> None:
    """Make a pyvisa-py socket send at once. Nagle's algorithm holds a query behind a write for 0.2 s."""
    backend_session = getattr(session.visalib, "sessions", {}).get(session.session)
    connection = getattr(backend_session, "interface", None)
    if isinstance(connection, socket.socket):
        with contextlib.suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
