"""`read_termination: none` on a socket: a reply ends when the instrument falls silent."""

import socket
import threading
import time

import pytest
import pyvisa

from drivers.context import Context, WallClock
from drivers.faults import LinkFault
from drivers.link import Framing, Link
from drivers.ports import VisaPorts
from drivers.settings import InstrumentSettings
from tests.support import COARSE, TEMPLATES


def test_replies_of_any_length_are_read_whole_from_a_real_socket():
    pieces_of_reply = {b"ONE\n": [b"1"], b"SPLIT\n": [b"-12", b"3.", b"5"], b"MUTE\n": []}

    def answer(listener):
        connection, _ = listener.accept()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with connection, connection.makefile("rb") as commands:
            for command in commands:
                for piece in pieces_of_reply[command]:
                    connection.sendall(piece)
                    time.sleep(0.002)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, args=(listener,), daemon=True).start()
        resource = f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
        context = Context(VisaPorts(pyvisa.ResourceManager("@py")), WallClock(), None, print)
        settings = InstrumentSettings(driver="template")
        link = Link("table", resource, settings, Framing(read_termination="none"), context)
        assert link.query("ONE") == "1"
        assert link.query("SPLIT") == "-123.5"
        with pytest.raises(LinkFault, match="no reply"):
            link.query("MUTE", 0.05)
        link.close()


def test_such_an_instrument_dry_runs(lab):
    result = lab.one({"grid": COARSE}, receiver=TEMPLATES["receiver"] | {"read_termination": "none"})
    assert result.value == pytest.approx(20, abs=1e-3)  # the simulated device's TRP
