"""Chamber time on the simulated clock: our best way against the customary one, with the accuracy of each."""

import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from harness.acquisition.methods.threshold import Threshold, ThresholdSearch
from tests.benchmarks.measuring import show
from tests.support import AXES, TESTER, Lab

FINE = {"type": "constant-step", "step": 15}
CHARGED = {"type": "charged-particle", "points": 140}
RASTER = {"route": "cut-by-cut", "reference": False}
TARGET_PERCENT = 95  # the plan's default throughput
TRUE_TRS_DBM = -100  # the simulated device's default


class Approach(NamedTuple):
    """A plan, and the options of the `study` that gives its accuracy."""

    plan: dict
    study: str


def _runs(lab, plan, devices, **bench):
    return [lab.run(plan, simulation={"dut": device, "noise": 0.01}, **bench) for device in devices]


def _mean_minutes(runs):
    return statistics.fmean(run.chamber_time_s for run in runs) / 60


def _show_approach(lab, label, approach):
    """Shows the time and accuracy for the reference array, and returns the time in minutes."""
    devices = [{"pattern": "3gpp-8x2", "orientation": [70 * n, 25 * n, 40 * n]} for n in (1, 2, 3)]
    minutes = _mean_minutes(_runs(lab, approach.plan, devices))
    study = lab.json("study", *approach.study.split())
    if "shortfall_95_db" in study:
        accuracy = f"95 % within {study['shortfall_95_db']:.2f}"
    else:
        accuracy = f"deviation {study['std_db']:.3f}"
    show(label, f"{minutes:.1f} min, {study['points']:.0f} points, {accuracy} dB")
    return minutes


def _compare(lab, what, ours, customary):
    our_minutes = _show_approach(lab, f"{what}, ours", ours)
    customary_minutes = _show_approach(lab, f"{what}, customary", customary)
    show(f"{what}: time saved", f"{1 - our_minutes / customary_minutes:.0%}")


def _trp(lab):
    ours = Approach({"grid": {"type": "optimised", "points": 122}}, "optimised --points 122 --trials 200000")
    customary = Approach(
        {"grid": FINE, "quadrature": "sin-theta"} | RASTER, "constant-step --step 15 --quadrature sin-theta"
    )
    _compare(lab, "TRP", ours, customary)


def _find_by_stepping_down(search, expected_dbm, measure):
    """The customary search: from a safe level in 2 dB steps, and then in 0.5 dB steps from the last pass."""

    def passes_at(level_dbm):
        percent = measure(level_dbm)
        return percent is not None and percent >= TARGET_PERCENT

    level_dbm = search.max_level_dbm - 10
    if not passes_at(level_dbm):
        level_dbm = search.max_level_dbm
        if not passes_at(level_dbm):
            return Threshold(level_dbm, bound=True)
    for step_db in (2, 0.5):
        while passes_at(level_dbm - step_db):
            level_dbm -= step_db
    return Threshold(level_dbm, bound=False)


def _show_trs_runs(label, runs):
    results = [run.results[0] for run in runs]
    per_value = [result.readings / (2 * result.points) for result in results]  # two polarisations
    errors_db = [result.value - TRUE_TRS_DBM for result in results]
    show(
        label,
        f"{_mean_minutes(runs):.1f} min, "
        f"{statistics.fmean(per_value):.2f} measurements an EIS (at most {max(per_value):.2f}), "
        f"{min(errors_db):+.2f} to {max(errors_db):+.2f} dB",
    )


def _trs(lab):
    devices = [{"pattern": "dipole", "orientation": [40 * n, 25 * n, 10]} for n in range(4)]
    for seed, size in enumerate((0.3, 0.5, 0.7, 1, 1, 1)):
        devices.append({"pattern": "dipole-cluster", "wavelengths": size, "seed": seed})
    ours = _runs(lab, {"measure": "trs"}, devices, tester=TESTER)
    with mock.patch.object(ThresholdSearch, "find", _find_by_stepping_down):
        customary = _runs(lab, {"measure": "trs"} | RASTER, devices, tester=TESTER)
    _show_trs_runs("TRS, ours", ours)
    _show_trs_runs("TRS, customary", customary)
    show("TRS: time saved", f"{1 - _mean_minutes(ours) / _mean_minutes(customary):.0%}")

    checked = lab.json("check", lab.plan(measure="trs"), "--bench", lab.bench(tester=TESTER))
    errors = [checked["estimated_s"] / run.chamber_time_s - 1 for run in ours]
    show(
        "check's estimate for those TRS runs",
        f"{min(errors):+.0%} to {max(errors):+.0%}, median {statistics.median(errors):+.0%}",
    )


def _beam_peak(lab):
    ours = Approach(
        {"measure": "beam-peak", "grid": CHARGED}, "charged-particle --points 140 --measure beam-peak"
    )
    customary = Approach(
        {"measure": "beam-peak", "grid": {"type": "constant-step", "step": 7.5}, "search": False} | RASTER,
        "constant-step --step 7.5 --measure beam-peak --no-search --trials 10000",
    )
    _compare(lab, "Beam peak", ours, customary)
    study = lab.json("study", *ours.study.split(), "--pattern", "beam-envelope")
    show(
        "Beam peak, ours, on 21 steered beams",
        f"{study['points']:.0f} points, 95 % within {study['shortfall_95_db']:.2f} dB",
        "220, 0.5",
    )


def _route(lab, grid, target):
    """Shows a route's time against the minimum spanning tree's, which no route can beat."""
    checked = lab.json("check", lab.plan(grid=grid), "--bench", lab.bench())
    times_s = np.array(checked["route"]) / (AXES["theta"]["speed"], AXES["phi"]["speed"])
    route_s = np.abs(np.diff(times_s, axis=0)).max(axis=1).sum()
    tree_s = minimum_spanning_tree(cdist(times_s, times_s, "chebyshev")).sum()
    show(f"Route against the spanning tree, {grid['type']}", f"{route_s / tree_s:.3f}", target)
    error = checked["estimated_s"] / lab.run({"grid": grid}).chamber_time_s - 1
    show("check's estimate for it", f"{error:+.1%}", "5 %")


def main():
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder))
        _trp(lab)
        _trs(lab)
        _beam_peak(lab)
        _route(lab, CHARGED, target="1.15")
        _route(lab, FINE, target="1.05")
