"""Serves a simulated instrument on a loopback socket."""

import contextlib
import socket
import socketserver
import sys
import threading
import time
from collections.abc import Iterator

from harness.simulation.instrument import Instrument

LOOPBACK = "127.0.0.1"
_RECEIVE_BYTES = 4096
_SHUTDOWN_POLL_S = 0.02


class _Connection(socketserver.BaseRequestHandler):
    """Passes one client's bytes to the instrument, and its replies back."""

    server: "InstrumentServer"

    def handle(self) -> None:
        instrument = self.server.instrument
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        instrument.reconnect()
        with contextlib.suppress(OSError):  # the client has gone, or the link's drop is being simulated
            while data := self.request.recv(_RECEIVE_BYTES):
                with self.server.chamber_lock:
                    replies = instrument.receive(data)
                for reply in replies:
                    time.sleep(reply.delay_s)
                    self.request.sendall(reply.data)


class InstrumentServer(socketserver.ThreadingTCPServer):
    """The server of one instrument. It binds when made, so its port is known before its instrument is."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # on Windows, it would let two servers share a port
    instrument: Instrument

    def __init__(self, port: int, chamber_lock: threading.Lock) -> None:
        """All the servers of a bench share `chamber_lock`, so that one at a time acts on the chamber."""
        super().__init__((LOOPBACK, port), _Connection)
        self.chamber_lock = chamber_lock

    @property
    def resource(self) -> str:
        """The VISA address at which it is reached."""
        return f"TCPIP::{LOOPBACK}::{self.server_address[1]}::SOCKET"

    @contextlib.contextmanager
    def serving(self, instrument: Instrument) -> Iterator[None]:
        """Serve an instrument in the background, until the block ends."""
        self.instrument = instrument
        threading.Thread(target=self.serve_forever, args=(_SHUTDOWN_POLL_S,), daemon=True).start()
        try:
            yield
        finally:
            self.shutdown()
