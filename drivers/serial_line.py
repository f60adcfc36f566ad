"""What only a serial port needs: its character format, its flow control, and an empty input buffer."""

import contextlib
import re
from typing import TYPE_CHECKING

from drivers.settings import InstrumentSettings

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

# Opening its port restarts an Arduino. A judgement: boot loaders take from 0.5 s to nearly 3 s.
BOARD_START_UP_S = 3.0


def is_serial(resource: str) -> bool:
    """Whether a VISA address names a serial port, as ASRL3::INSTR and its usual alias COM3 do."""
    return re.match(r"ASRL|COM\d+$", resource, re.IGNORECASE) is not None


def set_line_format(session: "MessageBasedResource", settings: InstrumentSettings) -> None:
    """Apply the parity, data bits, stop bits and flow control that the bench file states."""
    from pyvisa.constants import ControlFlow, Parity, StopBits

    parities = {parity.name: parity for parity in Parity}
    stop_bits = {1: StopBits.one, 1.5: StopBits.one_and_a_half, 2: StopBits.two}
    flow_controls = {flow.replace("_", "-"): value for flow, value in ControlFlow.__members__.items()}
    attributes = {
        "data_bits": settings.data_bits,
        "parity": parities.get(settings.parity or ""),
        "stop_bits": stop_bits.get(settings.stop_bits or 0),
        "flow_control": flow_controls.get(settings.flow_control or ""),
    }
    for name, value in attributes.items():
        if value is not None:
            setattr(session, name, value)


def discard_input(session: "MessageBasedResource") -> None:
    """Discard what has arrived and not been read. Unlike a device clear, this sends no break."""
    from pyvisa.constants import BufferOperation

    with contextlib.suppress(Exception):  # a dead port fails again on its next use, with a better message
        session.flush(BufferOperation.discard_read_buffer | BufferOperation.discard_receive_buffer)
