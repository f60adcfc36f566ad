"""Positioner templates: against mocks of real controllers' protocols, in dry runs, and with bad keys."""

import pytest

from drivers.faults import BadReply, PositionLost
from harness.errors import BenchError
from harness.testing import scripted
from tests.drivers.other_controllers import ESP300, INNCO, ZABER, Esp300, Innco, Zaber, template
from tests.drivers.socket_chamber import SocketChamber
from tests.support import COARSE, LOPSIDED_DBM, TILTED_DIPOLE, socket_at

ADDRESS = {"resource": socket_at(10)}
BOTH_IN_ONE_REPLY = template(
    {"axis": "E", "position_reply": "AZ={ignore} EL={value}", "scale": 10},
    {"axis": "A", "position_reply": "AZ={value} EL={ignore}"},
    identity="ROTATOR",
    move="{axis}{angle:04.0f}",
    position="C2",
    stop="S",
)


@pytest.mark.parametrize(("keys", "mock"), [(ZABER, Zaber), (INNCO, Innco), (ESP300, Esp300)])
def test_a_scan_with_another_makers_controller(lab, keys, mock):
    controller = mock()
    theta, phi = controller.motors.values()

    with SocketChamber() as chamber:

        def answer(command):
            reply = controller(command)
            chamber.angles = {"1A": theta.angle_deg, "1B": phi.angle_deg}
            return reply

        chamber.bench["positioner"] = keys | {"resource": chamber.serve(answer), "settle": 0, "poll": 0.002}
        run = lab.run({"grid": COARSE}, simulate=False, **chamber.bench)
    assert run.results[0].value == pytest.approx(LOPSIDED_DBM, abs=1e-4)
    assert run.retries == 0


@pytest.mark.parametrize("keys", [ZABER, INNCO, BOTH_IN_ONE_REPLY])
def test_the_same_keys_dry_run(lab, keys):
    result = lab.one({"grid": COARSE}, positioner=keys | ADDRESS)
    assert result.value == pytest.approx(TILTED_DIPOLE["trp"], abs=1e-3)


def test_a_continuous_table_dry_runs(lab):
    """The simulated table shows -45 as 315, and takes the shortest way round."""
    phi = INNCO["phi"] | {"min": -180, "max": 180, "continuous": True}
    result = lab.one({"grid": COARSE}, positioner=INNCO | ADDRESS | {"phi": phi})
    assert result.value == pytest.approx(TILTED_DIPOLE["trp"], abs=1e-3)


def test_a_simulated_reset_is_reported_in_the_templates_words(lab):
    simulation = {"faults": [{"instrument": "positioner", "kind": "reset", "after": 0}]}
    with pytest.raises(BenchError, match="reports that it has lost its zero"):
        lab.run({"grid": COARSE}, positioner=ZABER | ADDRESS, simulation=simulation)


def test_steps_are_scaled_both_ways():
    driver, script = scripted("positioner", ZABER | ADDRESS)
    moved = ("/1 1 move abs 48000", "@01 1 OK BUSY -- 0")  # 7.5 degrees of 6400 steps
    script.expect(lambda: driver.seek("theta", 7.5, 0), moved)
    at_minus_999 = ("/1 1 get pos", "@01 1 OK IDLE -- -999")  # from an analyser, this means "no result"
    assert script.expect(lambda: driver.read_angle("theta"), at_minus_999) == -999 / 6400
    limits = (
        ("/1 1 get limit.min", "@01 1 OK IDLE -- -64000"),
        ("/1 1 get limit.max", "@01 1 OK IDLE -- 640000"),
    )
    assert script.expect(lambda: driver.controller_limits("theta"), *limits) == (-10, 100)


@pytest.mark.parametrize(
    ("reply", "fault"),
    [
        ("@01 2 OK IDLE -- 0", BadReply),  # the other axis's
        ("@01 1 RJ IDLE -- 0", BadReply),
        ("@01 1 OK IDLE -- 9.91E37", BadReply),
        ("@01 1 OK IDLE WR 0", PositionLost),
    ],
)
def test_no_doubtful_reply_becomes_an_angle(reply, fault):
    driver, script = scripted("positioner", ZABER | ADDRESS)
    with pytest.raises(fault):
        script.expect(lambda: driver.read_angle("theta"), ("/1 1 get pos", reply))


def test_a_refused_select_keeps_the_move_from_the_wrong_axis():
    driver, script = scripted("positioner", INNCO | ADDRESS)
    with pytest.raises(BadReply):
        script.expect(lambda: driver.seek("phi", 90, 0), ("LD DS2 DV", "E - D"))


def test_the_users_text_is_never_a_pattern():
    keys = template({"axis": "{value}"}, {"axis": ".*"}, identity="TABLE", acknowledge="(.+){ignore}")
    keys |= {
        "move": "M{axis} {angle}",
        "position": "P{axis}",
        "position_reply": "{axis}={value}",
        "stop": "S",
    }
    driver, script = scripted("positioner", keys | ADDRESS)
    assert script.expect(lambda: driver.read_angle("theta"), ("P{value}", "{value}=5")) == 5
    script.expect(lambda: driver.halt("phi"), ("S", "(.+)done"))
    with pytest.raises(BadReply):
        script.expect(lambda: driver.read_angle("phi"), ("P.*", "X=5"))
    with pytest.raises(BadReply):
        script.expect(lambda: driver.halt("phi"), ("S", "done"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"select": None}, "move needs {axis}"),
        ({"select": "LD 1 DV"}, "needs one {axis}"),
        ({"scale": 0}, "scale"),
        ({"high_limit": None}, "both low_limit and high_limit"),
        (ESP300 | {"select": None, "position": "TP"}, "a different position_reply for each axis"),
        (
            ESP300 | {"select": None, "position": "TP", "phi": {"axis": 2, "position_reply": "0,{value}"}},
            "the same but for the place",
        ),
    ],
)
def test_keys_that_cannot_work_are_refused(lab, changes, cause):
    bench = lab.bench(positioner=INNCO | ADDRESS | changes)
    assert cause in lab.refusal("probe", "--bench", bench, "--simulate")
