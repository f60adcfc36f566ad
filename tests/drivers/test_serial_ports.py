"""Serial ports: their settings, and why they stay open."""

import importlib.util

import pytest
import pyvisa
from pyvisa.constants import ControlFlow, Parity, StopBits

from drivers.faults import InstrumentFault, LinkFault
from drivers.ports import VisaPorts
from harness.testing import scripted
from tests.support import TEMPLATES

PORT = "ASRL3::INSTR"


def on_a_serial_port(**settings):
    """A template receiver, its script, and a list that grows each time its port is closed."""
    driver, script = scripted("receiver", TEMPLATES["receiver"] | {"resource": PORT, **settings})
    script.session_object.baud_rate = 9600  # what tells a serial session from another kind
    closings = []
    script.release = lambda *address: closings.append(address)
    return driver, script, closings


def test_the_line_format_reaches_the_port():
    driver, script, _ = on_a_serial_port(data_bits=7, parity="Even", stop_bits=2, flow_control="RTS_CTS")
    script.expect(lambda: driver.link.write("A"), "A")
    port = script.session_object
    assert (port.data_bits, port.parity, port.stop_bits) == (7, Parity.even, StopBits.two)
    assert port.flow_control == ControlFlow.rts_cts


@pytest.mark.parametrize(
    ("settings", "wait_s"), [({}, 3), ({"open_wait": "500 ms"}, 0.5), ({"open_wait": 0}, 0)]
)
def test_the_port_is_opened_and_waited_for_only_once(settings, wait_s):
    driver, script, closings = on_a_serial_port(**settings)
    script.expect(lambda: driver.link.write("A"), "A")
    driver.close()
    script.expect(lambda: driver.link.write("B"), "B")
    assert driver.context.clock.now() == wait_s
    assert closings == []


def test_a_port_that_has_itself_failed_is_closed():
    driver, script, closings = on_a_serial_port()

    def unplugged(data):
        raise OSError("the device has gone")

    script.session_object.write_raw = unplugged
    with pytest.raises(LinkFault):
        driver.link.write("A")
    driver.close()
    assert closings == [("receiver", PORT)]


def test_a_missing_pyserial_names_its_remedy(monkeypatch):
    ports = VisaPorts(pyvisa.ResourceManager("@py"))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InstrumentFault, match="pip install pyserial"):
        ports.session("positioner", "ASRL/no/such/port::INSTR", 1)


def test_impossible_stop_bits_are_refused(lab):
    bench = lab.bench(receiver=TEMPLATES["receiver"] | {"stop_bits": 3})
    assert "receiver.stop_bits: must be 1, 1.5 or 2" in lab.refusal("check", lab.plan(), "--bench", bench)
