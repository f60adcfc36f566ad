"""A SCPI switch works with either kind of module, and needs no setting to say which it has."""

import pytest

from drivers.faults import BadReply
from harness.testing import scripted
from tests.drivers.rf_bench import simulated
from tests.support import BENCH

SWITCH = BENCH["switch"] | {"settle": 0}


@pytest.mark.parametrize("rf_module", [False, True])
def test_each_path_is_connected_alone_and_no_error_is_left(lab, rf_module):
    switch, seen = simulated(lab, "switch", SWITCH, rf_module=rf_module)
    switch.connect()
    for polarisation in ["theta", "phi"] * 5:
        switch.select(polarisation)
        assert seen.chamber.connected_polarisations.value == {polarisation}
    assert switch.link.take_errors() == []
    # A multiplexer is tried once for each channel. Relays are opened at each change but the first.
    assert sum(text.startswith("ROUT:OPEN") for text in seen.traffic) == (2 if rf_module else 9)
    assert seen.records["phi path"] == "(@102) closed"


def test_an_earlier_programs_errors_do_not_fail_the_setup(lab):
    switch, seen = simulated(lab, "switch", SWITCH | {"setup": ["ROUT:CHAN:VER ON,(@101)"]})
    switch.link.write("NONSENSE", "MORE NONSENSE")
    switch.connect()
    assert seen.traffic[-1] == '+0,"No error"'


def test_multiplexer_paths_in_two_banks_are_refused():
    switch, script = scripted("switch", SWITCH | {"open_first": False})
    steps = "ROUT:CLOS (@102)", ("ROUT:CLOS? (@102)", "1"), ("ROUT:CLOS? (@101)", "1")
    with pytest.raises(BadReply, match="one bank"):
        script.expect(lambda: switch.select("phi"), *steps)
