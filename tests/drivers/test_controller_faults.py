"""What positioner controllers report: lost power, their own limits and settings, and their error codes."""

import pytest

from drivers.faults import InstrumentFault, LinkFault, PositionLost, TransientFault
from harness.errors import BenchError
from harness.testing import scripted
from tests.drivers.other_controllers import ZABER
from tests.support import COARSE, TILTED_DIPOLE, instrument, positioner, socket_at

NCD_IDENTITY = "maturo,NCD,1"
EMCENTER_IDENTITY = ("*IDN?", "ETS-Lindgren EMCenter version 4.3.4")


def rotctld_state(model):
    """The exchange as Hamlib 4.5.4 gives it."""
    reply = (
        f"dump_state:;rotctld Protocol Ver: 1;Rotor Model: {model};Minimum Azimuth: -180.000000;"
        "Maximum Azimuth: 450.000000;Minimum Elevation: 0.000000;Maximum Elevation: 180.000000;"
        "South Zero: 0;rot_type=AzEl;done;RPRT 0"
    )
    return r";\dump_state", reply


@pytest.mark.parametrize(
    ("driver", "cause"),
    [("maturo-ncd", "power was lost"), ("ets-emcenter", "settings lost"), ("ets-2090", "lost power")],
)
def test_a_reset_in_a_move_from_zero_stops_the_run(lab, driver, cause):
    """The read-back cannot show this reset, because 0 lies on the move's own way."""
    simulation = {"dut": TILTED_DIPOLE, "faults": [{"instrument": "positioner", "kind": "reset", "after": 0}]}
    with pytest.raises(BenchError, match=cause) as stopped:
        lab.run({"grid": COARSE}, positioner=positioner(driver), simulation=simulation)
    assert isinstance(stopped.value.__cause__, PositionLost)


@pytest.mark.parametrize("report", ["E - P", "E-P", "E P"])
def test_lost_power_is_not_discarded_as_a_stale_reply(report):
    driver, script = scripted("positioner", positioner("maturo-ncd"))
    with pytest.raises(PositionLost):
        script.expect(driver.connect, ("*IDN?", "12.5", report, NCD_IDENTITY))


def test_lost_power_is_not_taken_for_a_missing_query():
    driver, script = scripted("positioner", positioner("maturo-ncd"))
    with pytest.raises(PositionLost):
        script.expect(lambda: driver.controller_limits("phi"), "LD 3 DV", ("CL", "E - P"))


def test_lost_power_is_read_before_the_bus_is_cleared():
    driver, script = scripted("positioner", positioner("maturo-ncd", resource="GPIB::7::INSTR"))
    script.expect(driver.identify, ("*IDN?", NCD_IDENTITY, "E - P"))  # the second reply is left waiting
    with pytest.raises(PositionLost):
        script.expect(driver.identify)


@pytest.mark.parametrize("driver", ["ets-emcenter", "ets-2090", "maturo-ncd", "rotctld", "template"])
def test_a_controllers_own_limit_stops_the_run_before_it_moves(lab, driver):
    keys = ZABER | {"resource": socket_at(10)} if driver == "template" else positioner(driver)
    with pytest.raises(BenchError, match=r"theta axis must reach 0 to 180 degrees, .* allows only 0 to 90"):
        lab.run({"grid": COARSE}, positioner=keys, simulation={"positioner": {"theta": {"max": 90}}})


def test_each_controller_gives_its_limits():
    driver, script = scripted("positioner", positioner("maturo-ncd"))
    steps = "LD 3 DV", ("CL", " -200"), ("WL", "  400")
    assert script.expect(lambda: driver.controller_limits("phi"), *steps) == (-200, 400)

    driver, script = scripted("positioner", positioner())
    steps = ("1A:CL?", "-999"), ("1A:WL?", "165.0 DEGREES"), ("1A:TYP?", "TT NRM NONCONT")
    assert script.expect(lambda: driver.controller_limits("theta"), *steps) == (-999, 165)
    steps = ("1B:CL?", "0.0"), ("1B:WL?", "359.9"), ("1B:TYP?", "TT NRM CONT")
    assert script.expect(lambda: driver.controller_limits("phi"), *steps) == (0, 360)

    driver, script = scripted("positioner", positioner("rotctld"))
    assert script.expect(lambda: driver.controller_limits("phi"), rotctld_state(1)) == (-180, 450)
    assert script.expect(lambda: driver.controller_limits("theta"), rotctld_state(1)) == (0, 180)


@pytest.mark.parametrize("step", ["1A:CL?", ("1A:CL?", "ERROR 1")])
def test_firmware_that_lacks_a_query_is_asked_only_once(step):
    driver, script = scripted("positioner", positioner())
    assert script.expect(lambda: driver.controller_limits("theta"), step, EMCENTER_IDENTITY) is None
    assert script.expect(lambda: driver.controller_limits("theta")) is None


@pytest.mark.parametrize(
    ("driver", "expected"),
    [
        ("ets-emcenter", {"phi mode": "TT NRM CONT", "phi speed setting": "100 % of the maximum"}),
        ("ets-2090", {"phi mode": "TT NRM CONT", "phi speed setting": "preset 8"}),
        ("maturo-ncd", {"phi speed setting": "8"}),
    ],
)
def test_a_controllers_settings_are_recorded(lab, driver, expected):
    probed = lab.cli("probe", "--bench", lab.bench(positioner=positioner(driver)), "--simulate").stdout
    for setting, value in expected.items():
        assert f"{setting}: {value}" in probed


def test_a_gs232_is_never_sent_a_negative_azimuth():
    driver, script = scripted("positioner", positioner("rotctld", phi={"min": -180, "max": 180}))
    script.expect(driver.connect, ("_", "None"), rotctld_state(603))
    assert script.expect(lambda: driver.controller_limits("phi"), rotctld_state(603)) == (0, 450)
    position = (";p", "get_pos:;Azimuth: 0.00;Elevation: 0.00;RPRT 0")
    with pytest.raises(InstrumentFault, match="would turn to 350"):
        script.expect(lambda: driver.seek("phi", -10, 0), position)


@pytest.mark.parametrize(
    ("code", "meaning", "is_retried"),
    [
        (-1, "limits", False),
        (-5, "does not answer", True),
        (-6, "port has failed", True),
        (-9, "rejected", False),
        (-11, "no such function", False),
        (-21, "limit is exceeded", False),
        (-99, "does not know", False),
    ],
)
def test_each_hamlib_code_has_its_own_meaning(code, meaning, is_retried):
    driver, script = scripted("positioner", positioner("rotctld"))
    with pytest.raises(InstrumentFault, match=meaning) as on_stopping:
        script.expect(lambda: driver.halt("phi"), ("S", f"RPRT {code}"))
    assert isinstance(on_stopping.value, TransientFault) == is_retried
    with pytest.raises(InstrumentFault, match=meaning):
        script.expect(lambda: driver.read_angle("phi"), (";p", f"get_pos:;RPRT {code}"))


def test_an_emcenter_that_answers_ok_gets_a_hint_and_can_still_be_stopped():
    driver, script = scripted("positioner", positioner())
    script.expect(driver.identify, EMCENTER_IDENTITY)
    script.expect(lambda: driver.seek("phi", 15, 0), ("1B:SK 15.0", "OK"))
    with pytest.raises(InstrumentFault, match="acknowledge: true"):
        script.expect(lambda: driver.is_moving("phi"), ("1B:*OPC?", "0"), EMCENTER_IDENTITY)
    script.expect(lambda: driver.halt("phi"), ("1B:ST", "OK"))
    assert not script.expect(lambda: driver.is_moving("phi"), ("1B:*OPC?", "1"))


def test_an_emswitch_that_answers_ok_gets_the_hint_too():
    driver, script = scripted("switch", instrument("ets-emswitch", slot=4))
    with pytest.raises(InstrumentFault, match="acknowledge: true"):
        script.expect(lambda: driver.select("phi"), ("4:INT_RELAY_A_NO", "OK"), ("4:INT_RELAY_A?", "NO"))


def test_an_emcenter_that_does_not_answer_ok_gets_the_opposite_hint():
    driver, script = scripted("positioner", positioner(dialect="old"))
    with pytest.raises(LinkFault, match="acknowledge: false"):
        script.expect(lambda: driver.halt("phi"), "1BST")
