"""What a time-out says, and to whom it may send SCPI."""

import pytest
from pyvisa import VisaIOError
from pyvisa.constants import StatusCode

import harness
from drivers.faults import LinkFault
from harness.simulation.instrument import Instrument
from harness.testing import NO_ERROR, scripted
from tests.support import BENCH, COARSE, TEMPLATES, positioner

DEADLOCK = ("SYST:ERR?", '-214,"Trigger deadlock"')
SILENCE = "(times out)"


def timing_out(role, section):
    """A scripted driver, for which no reply, or SILENCE, is a VISA time-out."""
    driver, script = scripted(role, section)

    def read(session, count):
        reply = script.replies.pop(0) if script.replies else SILENCE
        if reply == SILENCE:
            raise VisaIOError(StatusCode.error_timeout)
        return reply.encode(), 0

    script.session_object.visalib.read = read
    return driver, script


@pytest.mark.parametrize("reading", ["READ?", ("READ?", SILENCE, "+1.0E-003")], ids=["lost", "late"])
def test_a_time_out_quotes_the_error_queue(reading):
    meter, script = timing_out("receiver", BENCH["receiver"])
    script.expect(lambda: meter.tune(1e9), "SENS:FREQ 1000000000", NO_ERROR, ("SENS:FREQ?", "1E9"))
    with pytest.raises(LinkFault, match=r"""reports -214,"Trigger deadlock" \(command 'READ\?'"""):
        script.expect(meter.read_mw, reading, DEADLOCK, ("SYST:ERR?", '-420,"Query UNTERMINATED"'), NO_ERROR)


@pytest.mark.parametrize(
    "section", [positioner("rotctld"), positioner(), positioner("maturo-ncd"), TEMPLATES["positioner"]]
)
def test_an_instrument_that_is_not_scpi_is_not_asked(section):
    driver, script = timing_out("positioner", section)
    script.expect(lambda: driver.link.query("where"), ("where", "0"))
    with pytest.raises(LinkFault, match="no reply"):
        script.expect(lambda: driver.link.query("where"), "where")  # any other command fails the script


def test_the_address_is_not_blamed_once_it_has_answered(lab):
    fault = {"kind": "timeout", "instrument": "receiver", "after": 5, "count": 1000}
    with pytest.raises(harness.BenchError, match="no reply") as stop:
        lab.run({"grid": COARSE}, simulation={"faults": [fault]})
    assert "address has changed" not in str(stop.value)


def test_the_address_is_blamed_if_it_never_answered(lab, monkeypatch):
    monkeypatch.setattr(Instrument, "_transmit", lambda instrument, text: None)
    with pytest.raises(harness.BenchError, match="address has changed"):
        lab.run({"grid": COARSE})
