"""Faults that every instrument answers through. Each must raise its doubt, and sound runs none."""

import math

import numpy as np
import pytest

import harness
from harness.analysis.evaluation import evaluate
from harness.analysis.verdicts import Decision
from harness.measures.pattern import Evidence, MeasuredPattern, Readings
from harness.quantities import EIRP
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.ring_grids import constant_step
from tests.support import (
    COARSE,
    TEMPLATES,
    TESTER,
    TILTED_DIPOLE,
    doubts,
    instrument,
    journal,
    lopsided_mw,
    positioner,
    term,
)

QUICK = positioner(poll=1)
SMALL = {"dut": {"size": "4 cm"}}
FIRST_GRID_READING = 6  # after the reference direction's three readings in each polarisation
FOR_EVER = 10_000


def with_fault(kind, target="receiver", noise=0.03, **when):
    return {"dut": TILTED_DIPOLE, "noise": noise, "faults": [{"kind": kind, "instrument": target, **when}]}


@pytest.mark.parametrize(
    ("floor_dbm", "noise_db", "bench"),
    [
        (-55, 0.03, {}),
        (-20, 1.0, {}),
        (-55, 0.0, {}),
        (-55, 0.5, {"receiver": instrument("rs-nrp")}),  # which is zeroed, so half its noise is negative
    ],
)
def test_a_dead_device_is_doubted_whatever_the_floor(lab, floor_dbm, noise_db, bench):
    simulation = {"dut": TILTED_DIPOLE | {"trp": -150}, "noise": noise_db, "noise_floor": floor_dbm}
    result = lab.one({"reference": False}, positioner=QUICK, simulation=simulation, **bench)
    assert "Is the device transmitting?" in doubts(result)["no-signal"]
    assert result.verdict == "inconclusive"


@pytest.mark.parametrize("when", [{"after": 1, "count": FOR_EVER}, {"after": 50, "count": 12}])
def test_a_meter_that_repeats_one_value(lab, when):
    result = lab.one(positioner=QUICK, simulation=with_fault("frozen", **when))
    assert "exactly the same value" in doubts(result)["frozen-meter"]
    assert result.verdict == "inconclusive"


@pytest.mark.parametrize(
    ("plan", "noise_db", "when"),
    [
        ({}, 0.3, {"after": 1, "count": FOR_EVER}),
        ({}, 0.03, {"after": 15, "count": 25}),
        (
            {"measure": "trs", "grid": COARSE, "sensitivity": {"subframes": 500}},
            0.03,
            {"after": 1, "count": FOR_EVER},
        ),
    ],
    ids=["from the start", "for a while", "sensitivity"],
)
def test_a_relay_that_sticks_on_one_polarisation(lab, plan, noise_db, when):
    simulation = with_fault("stuck", "switch", noise_db, **when)
    result = lab.one(plan, positioner=QUICK, tester=TESTER, simulation=simulation)
    assert "switch is probably stuck" in doubts(result)["identical-polarisations"]


@pytest.mark.parametrize(("missed", "reference"), [(0.8, {"limit": 99}), (0.8, False), (0.1, False)])
def test_bursts_that_readings_miss(lab, missed, reference):
    result = lab.one(
        {"reference": reference}, positioner=QUICK, simulation=with_fault("dropout", rate=missed)
    )
    assert "bursts" in doubts(result)["unsteady"]
    assert result.verdict == "inconclusive"


@pytest.mark.parametrize("plan", [{}, {"measure": "beam-peak"}])
def test_a_lone_spike_is_measured_again_and_replaced(lab, plan):
    sound = lab.one(SMALL | plan, positioner=QUICK)
    run = lab.run(SMALL | plan, positioner=QUICK, simulation=with_fault("spike", noise=0, after=60))
    (result,) = run.results
    spike = [record for record in journal(run.folder, "power") if record["purpose"] == "grid"][
        60 - FIRST_GRID_READING
    ]
    assert result.value == pytest.approx(sound.value, abs=0.01)
    assert result.doubts == []
    assert f"at theta {spike['theta_deg']:g}, phi {spike['phi_deg']:g} was +20.0 dB" in result.warnings[0]


def test_a_spike_in_a_file_is_named():
    theta, phi = np.meshgrid(np.arange(0, 181, 15), np.arange(0, 360, 15))
    levels_dbm = 10 * np.log10(sum(lopsided_mw(theta, phi)))
    levels_dbm[(theta == 60) & (phi == 135)] += 20
    result = harness.integrate(theta, phi, levels_dbm)
    assert "theta 60, phi 135" in doubts(result)["spike"]
    assert result.verdict == "inconclusive"


def true_drift_db(run, db_per_hour):
    checks = journal(run.folder, "check")
    return abs(db_per_hour) * (checks[-1]["clock_s"] - checks[0]["clock_s"]) / 3600


def test_drift_is_measured_across_all_frequencies(lab):
    plan = {"frequencies": "2GHz:3GHz:6", "sweep": "per-sphere", "grid": COARSE, **SMALL}
    simulation = {"dut": TILTED_DIPOLE | {"drift": -15}}
    run = lab.run(plan, positioner=QUICK, dut=TEMPLATES["dut"], simulation=simulation)
    assert true_drift_db(run, -15) / 6 < 1 < true_drift_db(run, -15)  # no one sphere exceeds the limit
    for result in run.results:
        assert term(result, "Drift").value_db == pytest.approx(true_drift_db(run, -15), rel=0.02)
        assert "drift" in doubts(result)


@pytest.mark.parametrize("tilt_deg", [70, -70])
def test_drift_is_measured_from_the_start_wherever_the_beam_is(lab, tilt_deg):
    array = {"pattern": "array", "rows": 4, "columns": 4, "theta_width": 50, "phi_width": 50}
    simulation = {"dut": array | {"orientation": [0, tilt_deg, 170], "drift": 30}}
    run = lab.run(positioner=QUICK, simulation=simulation)
    assert term(run.results[0], "Drift").value_db == pytest.approx(true_drift_db(run, 30), rel=0.15)
    assert "drift" in doubts(run.results[0])


@pytest.mark.parametrize(
    ("device", "noise_db"),
    [
        ("isotropic", 0),
        ("isotropic", 0.1),
        ("dipole", 0),
        ("dipole", 0.5),
        ("moxon.out", 0.1),
        ("total.csv", 0),
    ],
)
def test_sound_runs_raise_no_doubt(lab, device, noise_db):
    rows = [
        f"{theta},{phi},{math.sin(math.radians(theta)):.2f}"
        for theta in range(0, 181, 30)
        for phi in range(0, 360, 30)
    ]
    lab.write("total.csv", "\n".join(["Theta,Phi,EIRP (dBm)", *rows, ""]))
    result = lab.one(SMALL, positioner=QUICK, path_loss=50, simulation={"dut": device, "noise": noise_db})
    assert (result.doubts, result.warnings) == ([], [])


# Readings made here, from closed forms, so that they owe nothing to the simulator.

GRID = constant_step(step=15)
THETA, PHI = np.radians(GRID.theta_deg), np.radians(GRID.phi_deg)
FLOOR_MW = 1e-5
X_DIPOLE = np.column_stack([(np.cos(THETA) * np.cos(PHI)) ** 2, np.sin(PHI) ** 2])
Z_DIPOLE = np.column_stack([np.sin(THETA) ** 2, 0 * THETA])
TURNSTILE = np.column_stack([np.cos(THETA) ** 2, 1 + 0 * THETA])  # circularly polarised at the poles


def doubts_of(received_mw, scatter_db=0.05, two_receivers=False, top_mw=np.inf):
    scatter = 10 ** (np.random.default_rng(1).normal(0, scatter_db, received_mw.shape) / 10)
    power = np.minimum((received_mw + FLOOR_MW) * scatter, top_mw)
    points = np.arange(len(GRID))
    readings = Readings(points, power, np.arange(power.size).reshape(-1, 2), two_receivers, False, False)
    evidence = Evidence(readings=readings, repeatability_db=scatter_db)
    pattern = MeasuredPattern(EIRP, 1e9, GRID, power, GRID.within(), power.size, len(GRID), evidence=evidence)
    return set(
        doubts(
            evaluate(pattern, Measurement("", "trp", "eirp"), 0.5, Decision(), with_alternatives=False).result
        )
    )


@pytest.mark.parametrize("scatter_db", [0, 0.05, 0.5])
@pytest.mark.parametrize(
    "antenna", [X_DIPOLE, Z_DIPOLE, TURNSTILE], ids=["x dipole", "z dipole", "turnstile"]
)
def test_textbook_antennas_raise_no_doubt(antenna, scatter_db):
    assert doubts_of(antenna, scatter_db) == set()


def test_a_port_with_no_cable():
    assert doubts_of(X_DIPOLE * [1, 0]) == doubts_of(X_DIPOLE * [0, 1]) == {"dead-polarisation"}


def test_a_receiver_at_the_top_of_its_range():
    assert "clipped" in doubts_of(X_DIPOLE, top_mw=0.6)


def test_a_dead_device_on_two_receivers_with_different_floors():
    floors = np.tile([1e-3, 2e-3], (len(GRID), 1))
    assert doubts_of(floors, two_receivers=True) == {"no-signal"}


def test_a_smooth_pattern_costs_no_rechecks(lab):
    """A tilted dipole has nulls in each polarisation, where the other has all the power."""
    assert not journal(lab.run().folder, "recheck")
