"""A generator's RF goes on only at the level and frequency that the bench asks for."""

import math

import pytest

from drivers.faults import BadReply
from harness.testing import NO_ERROR, scripted
from tests.drivers.rf_bench import simulated
from tests.support import instrument

GENERATOR = instrument("scpi-generator", level=-30, retune=0)
LEFTOVERS = {
    "level offset": {"level_offset": -20},
    "frequency offset": {"frequency_offset": "1 GHz"},
    "frequency multiplier": {"frequency_multiplier": 2},
    "frequency mode": {"sweeping": True},
    "modulation": {"modulated": True},
}


@pytest.mark.parametrize("left", LEFTOVERS.values(), ids=LEFTOVERS)
def test_what_the_last_user_left_is_cleared_with_rf_off(lab, left):
    generator, seen = simulated(lab, "generator", GENERATOR, left_on_at=20, **left)
    generator.connect()
    generator.transmit(3e9)
    emission = seen.chamber.generator_emission.value
    assert (emission.frequency_hz, emission.level_db) == (3e9, -30)
    assert seen.chamber.highest_generator_level_dbm == -30
    assert (seen.records["frequency"], seen.records["level"]) == ("3 GHz", "-30 dBm")
    assert seen.notes == []


@pytest.mark.parametrize("name", LEFTOVERS)
def test_a_leftover_that_will_not_clear_is_named(lab, name):
    generator, _ = simulated(lab, "generator", GENERATOR, keeps_state=True, **LEFTOVERS[name])
    with pytest.raises(BadReply, match=f"the {name} is"):
        generator.connect()


@pytest.mark.parametrize(
    ("habits", "cause"),
    [({"min_level": -20}, "refused"), ({"max_level": -40}, "level is -40 dBm, and should be -30 dBm")],
)
def test_rf_stays_off_if_the_level_is_not_taken(lab, habits, cause):
    generator, seen = simulated(lab, "generator", GENERATOR, left_on_at=20, **habits)
    generator.connect()
    with pytest.raises(BadReply, match=cause):
        generator.transmit(3e9)
    assert seen.chamber.highest_generator_level_dbm == -math.inf


def test_a_change_at_the_front_panel_is_found_at_the_next_retune(lab):
    generator, seen = simulated(lab, "generator", GENERATOR)
    generator.connect()
    generator.transmit(3e9)
    generator.link.write("SOUR:POW:OFFS 10")
    with pytest.raises(BadReply, match="level offset is 10 dB"):
        generator.transmit(2e9)
    assert seen.chamber.generator_emission.value is None


def test_a_rohde_schwarz_whose_limit_is_under_the_level_stays_off():
    generator, script = scripted("generator", GENERATOR)
    script.expect(generator.identify, ("*IDN?", "Rohde&Schwarz,SMW200A,1412.0000K02/1,5.30"))
    steps = (
        "OUTP:STAT 0",
        ("OUTP:STAT?", "0"),
        "SOUR:FREQ 1000000000",
        "SOUR:POW -30.00",
        NO_ERROR,
        ("*OPC?", "1"),
        ("UNIT:POW?", "DBM"),
        ("SOUR:FREQ:MODE?", "CW"),
        ("SOUR:POW:MODE?", "CW"),
        ("SOUR:POW:OFFS?", "0"),
        ("SOUR:FREQ:OFFS?", "0"),
        ("SOUR:FREQ:MULT?", "1"),
        ("SOUR:CORR:STAT?", "0"),
        ("SOUR:MOD:ALL:STAT?", "0"),
        ("SOUR:POW:OFFS?", "0"),
    )
    level = ("SOUR:POW?", "-30")
    before_rf = (("SOUR:POW:LIM?", "30"), ("SOUR:FREQ?", "1000000000"), level)
    rf_on = ("OUTP:STAT 1", NO_ERROR, ("*OPC?", "1"), ("OUTP:STAT?", "1"), level)
    script.expect(lambda: generator.transmit(1e9), *steps, *before_rf, *rf_on)
    with pytest.raises(BadReply, match="level limit is -35 dBm, and should be at least -30 dBm"):
        script.expect(lambda: generator.transmit(1e9), *steps, ("SOUR:POW:LIM?", "-35"))
