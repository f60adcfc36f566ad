"""VISA sessions to real instruments."""

import contextlib
import socket
from typing import cast

import pyvisa
from pyvisa.resources import MessageBasedResource


class VisaPorts:
    def __init__(self, manager: pyvisa.ResourceManager) -> None:
        self._manager = manager
        self._sessions: dict[str, MessageBasedResource] = {}

    def session(self, instrument: str, resource: str, timeout_s: float) -> MessageBasedResource:
        if resource not in self._sessions:
            foreign = MessageBasedResource if resource.startswith("RSNRP") else None
            opened = self._manager.open_resource(
                resource, open_timeout=round(timeout_s * 1000), resource_pyclass=foreign
            )
            self._sessions[resource] = cast(MessageBasedResource, opened)
            _send_at_once(self._sessions[resource])
        return self._sessions[resource]

    def release(self, instrument: str, resource: str) -> None:
        if session := self._sessions.pop(resource, None):
            with contextlib.suppress(Exception):  # a dead link may fail to close, in any backend's own way
                session.close()


def _send_at_once(session: MessageBasedResource) -> None:
    """pyvisa-py leaves Nagle's algorithm on, which holds a query behind a write for up to 0.2 s."""
    backend_session = getattr(session.visalib, "sessions", {}).get(session.session)
    connection = getattr(backend_session, "interface", None)
    if isinstance(connection, socket.socket):
        with contextlib.suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
