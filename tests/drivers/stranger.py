"""A chamber on real sockets that shares no code with the simulator."""

import contextlib
import socketserver
import threading
import time

from tests.support import BENCH, lopsided_mw, positioner

LOSS_DB = {"101": 50, "102": 53}


class Stranger(contextlib.ExitStack):
    """`on_reading` may return a reply to send in place of the nth reading's, or raise OSError to hang up."""

    def __init__(self, on_reading=lambda number: None):
        super().__init__()
        self.angles, self.closed, self.unit = {"1A": 30.0, "1B": 100.0}, set(), "DBM"
        self.commands, self.readings, self.on_reading, self.open_links = [], 0, on_reading, 0
        resources = [self.serve(answer) for answer in (self._controller, self._switch, self._meter)]
        self.bench = {
            "visa": "@py",
            "positioner": positioner(resource=resources[0], settle=0, poll=0.002),
            "switch": BENCH["switch"] | {"resource": resources[1], "settle": 0},
            "receiver": BENCH["receiver"] | {"resource": resources[2], "timeout": 0.5},
        }

    def serve(self, answer):
        chamber = self

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                chamber.open_links += 1
                with contextlib.suppress(OSError):
                    for line in self.rfile:
                        chamber.commands.append(line.decode().strip())
                        if (reply := answer(line.decode().strip())) is not None:
                            self.wfile.write(f"{reply}\r\n".encode())
                chamber.open_links -= 1

        server = self.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler))
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        self.callback(server.shutdown)
        return f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET"

    def _controller(self, command):
        axis, _, rest = command.partition(":")
        if rest.startswith("SK"):
            self.angles[axis] = float(rest.split()[1])
        if rest == "CP?":
            return f"{self.angles[axis]:.1f} DEGREES"
        return (
            "ETS-Lindgren EMCenter version 4.3.4" if command == "*IDN?" else {"*OPC?": 1, "ERR?": 0}.get(rest)
        )

    def _switch(self, command):
        verb, _, channel = command.rstrip(")").partition(" (@")
        {"ROUT:CLOS": self.closed.add, "ROUT:OPEN": self.closed.discard}.get(verb, str)(channel)
        return {
            "*IDN?": "Agilent Technologies,34980A,MY1,2.4",
            "ROUT:CLOS?": int(channel in self.closed),
        }.get(verb)

    def _meter(self, command):
        if command.startswith("UNIT:POW "):
            self.unit = command.split()[1]
        if command == "READ?":
            self.readings += 1
            parts = dict(zip(LOSS_DB, lopsided_mw(self.angles["1A"], self.angles["1B"]), strict=True))
            watts = sum(parts[channel] * 10 ** (-LOSS_DB[channel] / 10) for channel in self.closed) / 1000
            return self.on_reading(self.readings) or f"{watts:+.8E}"
        replies = {
            "*IDN?": "Keysight Technologies,N1911A,MY1,A1",
            "SYST:ERR?": '+0,"No error"',
            "UNIT:POW?": self.unit,
        }
        return (replies | {"STAT:QUES:POW:COND?": "+0"}).get(command)

    def wait_until_closed(self):
        deadline = time.monotonic() + 10
        while self.open_links and time.monotonic() < deadline:
            time.sleep(0.01)
        assert self.open_links == 0
