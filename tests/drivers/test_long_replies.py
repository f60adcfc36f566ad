"""Long text replies and IEEE 488.2 binary blocks, through pyvisa-py and a real loopback socket."""

import contextlib
import socket
import struct
import threading

import pytest
import pyvisa
from pyvisa.util import to_ieee_block

from drivers import transport
from drivers.context import Context, WallClock
from drivers.faults import BadReply, LinkFault
from drivers.link import Framing, Link
from drivers.ports import VisaPorts
from drivers.settings import InstrumentSettings


@contextlib.contextmanager
def link_that_gets(*replies):
    """A link to a server that answers each command with the next of these replies."""

    def serve():
        connection, _ = server.accept()
        with contextlib.suppress(OSError), connection, connection.makefile("rb") as commands:
            for reply in replies:
                commands.readline()
                connection.sendall(reply)
            commands.read()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        context = Context(VisaPorts(pyvisa.ResourceManager("@py")), WallClock(), ask=None, note=None)
        resource = f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET"
        link = Link("vna", resource, InstrumentSettings(driver="any", timeout=2), Framing(), context)
        with contextlib.closing(link):
            yield link


# VISA is asked for 16,384 bytes at a time. With its terminator, the first reply just fills one read.
@pytest.mark.parametrize("length", [16_383, 16_384, 100_000])
def test_a_long_reply_arrives_whole(length):
    text = ("-1.25E-03," * length)[:length]
    with link_that_gets(f"{text}\n".encode(), b"next\n") as link:
        assert link.query("DATA?") == text
        assert link.query("NEXT?") == "next"


@pytest.mark.parametrize(
    "data",
    [b"", b"\n", b" \0ends like a reply\r\n", bytes(range(256)) * 200, b"x" * 40_000],
    ids=["empty", "terminator", "padding", "every byte", "no terminator"],
)
@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_a_block_arrives_whole(data, ending):
    with link_that_gets(to_ieee_block(data, "B") + ending, b"next\n") as link:
        assert link.query_block("DATA?") == data
        assert link.query("NEXT?") == "next"


def test_a_block_may_pad_its_length_with_zeros():
    with link_that_gets(b"#9000000008" + struct.pack("<d", -42.5) + b"\n") as link:
        assert struct.unpack("<d", link.query_block("DATA?")) == (-42.5,)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"1.0,2.0\n", "not a binary block"),
        (b"#0abc\n", "not a binary block"),
        (b"#41\n", "not a binary block"),
        (b"#12abc\n", "longer than its header"),
        (b"#9999999999\n", "limit of 16 MB"),
    ],
)
def test_a_bad_block_is_refused(reply, cause):
    with link_that_gets(reply) as link, pytest.raises(BadReply, match=cause):
        link.query_block("DATA?")


def test_a_block_that_is_cut_short_is_never_returned():
    with link_that_gets(b"#19abc\n") as link, pytest.raises(LinkFault):
        link.query_block("DATA?", timeout_s=0.05)


def test_a_reply_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(transport, "MAX_REPLY_BYTES", 20_000)
    with link_that_gets(b"1" * 40_000) as link, pytest.raises(BadReply, match="longer than the limit"):
        link.query("DATA?")
