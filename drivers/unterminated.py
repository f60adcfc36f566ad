"""Reads a reply that has no terminator from a raw socket, where only a silence shows that it has ended."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

_SILENCE_MS = 100  # a judgement: longer than the gaps within a reply that comes through a serial bridge
_MAX_REPLY_BYTES = 16_384


def read_until_silence(session: "MessageBasedResource") -> bytes:
    """Wait the session's time-out for a reply's first byte, then take bytes until they stop coming."""
    from pyvisa import VisaIOError
    from pyvisa.constants import ResourceAttribute, StatusCode

    # VISA then ends a read when the socket has no more data, and not only at a terminator.
    session.set_visa_attribute(ResourceAttribute.suppress_end_enabled, False)
    with session.ignore_warning(StatusCode.success_max_count_read):
        reply = bytes(session.visalib.read(session.session, 1)[0])
    timeout_ms = session.timeout
    session.timeout = _SILENCE_MS
    try:
        while len(reply) < _MAX_REPLY_BYTES:
            reply += session.visalib.read(session.session, _MAX_REPLY_BYTES)[0]
    except VisaIOError as error:
        if error.error_code != StatusCode.error_timeout:
            raise
        return reply
    finally:
        session.timeout = timeout_ms
    raise OSError("the reply does not end")
