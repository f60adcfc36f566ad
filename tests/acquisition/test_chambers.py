import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from tests.support import BENCH, COARSE, TEMPLATES, TESTER, TILTED_DIPOLE, instrument, journal, positioner

FINE = {"type": "constant-step", "step": 15}
CHARGED = {"type": "charged-particle", "points": 140}
THREE = ["2 GHz", "2.5 GHz", "3 GHz"]
ARRAY = {"dut": {"pattern": "3gpp-8x2", "orientation": [10, 50, 200]}}
CHAMBERS = {
    "half a turn of phi": {
        "positioner": positioner(theta={"min": -180}, phi={"max": 180}, geometry="great-circle")
    },
    "a whole turn of theta": {
        "positioner": positioner(theta={"max": 360}, phi={"min": -90, "max": 90}, geometry="great-circle")
    },
    "offset and reversed": {
        "positioner": positioner(
            theta={"min": -90, "max": 90, "offset": 90, "reversed": True},
            phi={"min": -180, "max": 180, "offset": 20},
        )
    },
    "a rotating probe": {
        "positioner": positioner(probe={"axis": "2A", "theta": 90, "phi": 0, "speed": 45}),
        "switch": None,
    },
    "two receivers": {
        "receiver": {"theta": instrument("rs-nrp", 30), "phi": instrument("rs-fsw", 31)},
        "switch": None,
    },
    "by hand": {"switch": "manual"},
}


def raw_readings(run):
    grid = [record for record in journal(run.folder, "power") if record["purpose"] == "grid"]
    return {(r["theta_deg"], r["phi_deg"], r["polarisation"]): r["power_mw"] for r in grid}


@pytest.mark.parametrize("chamber", CHAMBERS.values(), ids=CHAMBERS)
def test_every_chamber_sees_the_same_pattern(lab, chamber):
    plain, other = (raw_readings(lab.run(simulation=ARRAY, **changes)) for changes in ({}, chamber))
    assert other == pytest.approx(plain, rel=1e-5, abs=1e-20)


@pytest.mark.parametrize("policy", ["extrapolate", "renormalise"])
@pytest.mark.parametrize(
    "grid",
    [
        FINE,
        {"type": "constant-step", "theta_step": 15, "phi_step": 30},
        {"type": "theta-dependent-phi", "step": 15},
        {"type": "gauss-legendre", "latitudes": 10},
        {"type": "rayleigh", "size": "5 cm"},
        {"type": "equal-area", "points": 100},
        {"type": "golden-spiral", "points": 100, "poles": True},
        {"type": "charged-particle", "points": 100, "start": "cube"},
        {"type": "optimised", "points": 40, "size": "6 cm"},
        {"type": "custom", "points": [[t, p] for t in range(10, 171, 20) for p in range(0, 360, 40)]},
    ],
    ids=lambda grid: grid["type"],
)
def test_every_grid_with_both_poles_out_of_reach(lab, grid, policy):
    plan, bench = (
        lab.plan(grid=grid, unreachable=policy),
        lab.bench(positioner=positioner(theta={"min": 15, "max": 160})),
    )
    (result,) = lab.json(
        "run", plan, "--bench", bench, "--simulate", "--no-html", "--log-traffic", "--out", "run"
    )["results"]
    commanded = [
        float(line.split()[-1].strip("'"))
        for line in (lab.folder / "run/traffic.log").read_text().splitlines()
        if "1A:SK" in line
    ]
    assert 15 <= min(commanded) < max(commanded) <= 160
    assert result["filled"]
    assert result["value"] == pytest.approx(20, abs=min(0.1, result["uncertainty"]["expanded_db"]))
    assert {one["unreachable"] for one in result["alternatives"]} == {"extrapolate", "renormalise"}


@pytest.mark.parametrize(("grid", "most"), [(CHARGED, 1.15), (FINE, 1.05)])
def test_the_route_is_near_the_spanning_tree(lab, grid, most):
    times_s = np.array(lab.json("check", lab.plan(grid=grid), "--bench", lab.bench())["route"]) / (10, 20)
    tree_s = minimum_spanning_tree(cdist(times_s, times_s, "chebyshev")).sum()
    assert len(np.unique(times_s, axis=0)) == grid.get("points", 266)
    assert np.abs(np.diff(times_s, axis=0)).max(axis=1).sum() <= most * tree_s


def test_cut_by_cut(lab):
    route = lab.json("check", lab.plan(route="cut-by-cut", grid=COARSE), "--bench", lab.bench())["route"]
    assert route == [
        [0, 0],
        *([theta, phi] for theta in (45, 90, 135) for phi in range(0, 360, 45)),
        [180, 0],
    ]


@pytest.mark.parametrize(
    ("plan", "bench"),
    [
        ({"grid": FINE}, {}),
        ({"grid": CHARGED, "reference": False}, {}),
        ({"grid": CHARGED}, {"positioner": positioner("maturo-ncd")}),
        ({}, {"positioner": positioner("maturo-ncd")}),
        ({}, {"positioner": positioner("rotctld")}),
        ({}, {"positioner": positioner("manual")}),
        ({"frequencies": THREE}, {"dut": "manual"}),
        ({"frequencies": THREE}, {"dut": "tester", "tester": TESTER}),
        *(({}, chamber) for chamber in CHAMBERS.values()),
    ],
)
def test_the_estimate_is_within_5_percent(lab, plan, bench):
    checked, run = lab.json("check", lab.plan(**plan), "--bench", lab.bench(**bench)), lab.run(plan, **bench)
    assert checked["estimated_s"] == pytest.approx(run.chamber_time_s, rel=0.05)
    assert checked["route"] == [list(at) for at in dict.fromkeys(key[:2] for key in raw_readings(run))]


def changes(run, key):
    values = [record[key] for record in journal(run.folder, "power") if record["purpose"] == "grid"]
    return len(list(itertools.groupby(values))) - 1


def test_the_order_follows_what_is_slow(lab):
    quick = lab.run({"frequencies": THREE}, dut=TEMPLATES["dut"])
    assert (changes(quick, "polarisation"), changes(quick, "frequency_hz")) == (62, 62 * 2 * 2)
    assert changes(lab.run({"frequencies": THREE}, dut="manual"), "frequency_hz") == 2
    assert changes(lab.run(switch="manual"), "polarisation") == 1


def test_no_way_to_retune_is_said(lab):
    assert "no dut control" in lab.run({"frequencies": THREE}).results[0].warnings[0]
    assert not lab.run({"frequencies": THREE}, dut="manual").results[0].warnings


def test_a_passive_antenna_gets_gain_and_efficiency(lab):
    bench = {
        "generator": instrument("scpi-generator", level=5, cable_loss=2),
        "simulation": {"dut": {"pattern": "dipole", "efficiency": -1.2}},
    }
    result = lab.one({"dut": {"passive": True}}, **bench)
    assert (result.value, result.efficiency_db, result.gain_dbi) == pytest.approx(
        (1.8, -1.2, 1.761 - 1.2), abs=1e-3
    )


def test_calibration_finds_a_loss_that_the_bench_does_not_know(lab):
    true = {
        "dut": TILTED_DIPOLE,
        "path_loss": {"theta": {"3 GHz": 47.3, "4 GHz": 50.1}, "phi": {"3 GHz": 49, "4 GHz": 50.4}},
    }
    bench = {
        "generator": instrument("scpi-generator", cable_loss=2.5),
        "tester": TESTER,
        "path_loss": "cal.json",
        "simulation": true,
    }
    lab.write("horn.csv", "Frequency (GHz),Gain (dBi)\n3,9\n4,11\n")
    options = (
        "--bench",
        lab.bench(**bench),
        "--gain",
        "horn.csv",
        "--frequency",
        "3.2GHz:3.8GHz:4",
        "--out",
        "cal.json",
    )
    made = lab.json("calibrate", *options, "--simulate", "--measure-cable")
    run = lab.run({"measure": ["trp", "trs"]}, html=True, **bench)
    assert made["points"][0]["theta_db"] == pytest.approx(47.3 + 0.2 * 2.8, abs=1e-3)
    assert run.results[0].value == pytest.approx(20, abs=1e-3)
    assert -100 <= run.results[1].value <= -99.5
    assert f"calibrated {made['date']}" in (run.folder / "report.html").read_text(encoding="utf-8")
    assert "never overwritten" in lab.refusal("calibrate", *options, "--simulate")
    assert "outside the path-loss table" in lab.refusal(
        "check", lab.plan(frequencies="3.9 GHz"), "--bench", options[1]
    )
    assert "was simulated" in lab.refusal(
        "run",
        lab.plan(),
        "--bench",
        lab.bench(path_loss="cal.json", receiver=BENCH["receiver"] | {"slip": 1}),
    )
