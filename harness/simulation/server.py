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


class _Connection(socketserver.BaseRequestHandler):
    server: "InstrumentServer"

    def handle(self) -> None:
        instrument, chamber_lock = self.server.instrument, self.server.chamber_lock
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        instrument.reconnect()
        with contextlib.suppress(OSError):
            while data := self.request.recv(4096):
                with chamber_lock:
                    replies = instrument.receive(data)
                for reply in replies:
                    time.sleep(reply.delay_s)
                    self.request.sendall(reply.data)


class InstrumentServer(socketserver.ThreadingTCPServer):
    """Binds when made, so that its port is known before its instrument is."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # where it would let two servers share a port
    instrument: Instrument

    def __init__(self, port: int, chamber_lock: threading.Lock) -> None:
        super().__init__((LOOPBACK, port), _Connection)
        self.chamber_lock = chamber_lock

    @property
    def resource(self) -> str:
        return f"TCPIP::{LOOPBACK}::{self.server_address[1]}::SOCKET"

    @contextlib.contextmanager
    def serving(self, instrument: Instrument) -> Iterator[None]:
        self.instrument = instrument
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield
        finally:
            self.shutdown()
