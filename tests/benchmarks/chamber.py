"""Chamber time on the simulated clock: our best way against the customary one, with the accuracy of each."""

import statistics
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from harness.acquisition.threshold import Threshold, ThresholdSearch
from tests.benchmarks.measuring import show
from tests.support import TESTER, Lab

FINE, CHARGED = {"type": "constant-step", "step": 15}, {"type": "charged-particle", "points": 140}
RASTER = {"route": "cut-by-cut", "reference": False}


def _stepping_down(search, expected_dbm, measure):
    """From a safe level in 2 dB steps to the first failure, and then in 0.5 dB steps from the last pass."""
    level_dbm = search._max_level_dbm - 10
    if (measure(level_dbm) or 0) < 95:
        level_dbm = search._max_level_dbm
        if (measure(level_dbm) or 0) < 95:
            return Threshold(level_dbm, True)
    for step_db in (2, 0.5):
        while (measure(level_dbm - step_db) or 0) >= 95:
            level_dbm -= step_db
    return Threshold(level_dbm, False)


def _runs(lab, plan, devices, **bench):
    return [lab.run(plan, simulation={"dut": device, "noise": 0.01}, **bench) for device in devices]


def _minutes(runs):
    return statistics.fmean(run.chamber_time_s for run in runs) / 60


def _compare(lab, what, ours, customary, pattern):
    minutes = []
    for name, plan, study in (("ours", *ours), ("customary", *customary)):
        minutes.append(
            _minutes(
                _runs(
                    lab,
                    plan,
                    [{"pattern": pattern, "orientation": [70 * n, 25 * n, 40 * n]} for n in (1, 2, 3)],
                )
            )
        )
        found = lab.json("study", *study.split())
        accuracy = (
            f"95 % within {found['shortfall_95_db']:.2f}"
            if "shortfall_95_db" in found
            else f"deviation {found['std_db']:.3f}"
        )
        show(f"{what}, {name}", f"{minutes[-1]:.1f} min, {found['points']:.0f} points, {accuracy} dB")
    show(f"{what}: time saved", f"{1 - minutes[0] / minutes[1]:.0%}")


def _sensitivity(lab):
    devices = [{"pattern": "dipole", "orientation": [40 * n, 25 * n, 10]} for n in range(4)]
    devices += [
        {"pattern": "dipole-cluster", "wavelengths": size, "seed": seed}
        for seed, size in enumerate((0.3, 0.5, 0.7, 1, 1, 1))
    ]
    ours = _runs(lab, {"measure": "trs"}, devices, tester=TESTER)
    with mock.patch.object(ThresholdSearch, "find", _stepping_down):
        customary = _runs(lab, {"measure": "trs"} | RASTER, devices, tester=TESTER)
    for name, runs in (("ours", ours), ("customary", customary)):
        each = [run.results[0].readings / run.results[0].points / 2 for run in runs]
        errors_db = [run.results[0].value + 100 for run in runs]
        figures = (
            f"{statistics.fmean(each):.2f} measurements an EIS (at most {max(each):.2f}), "
            f"{min(errors_db):+.2f} to {max(errors_db):+.2f} dB"
        )
        show(f"TRS, {name}", f"{_minutes(runs):.1f} min, {figures}")
    show("TRS: time saved", f"{1 - _minutes(ours) / _minutes(customary):.0%}")
    estimate_min = (
        lab.json("check", lab.plan(measure="trs"), "--bench", lab.bench(tester=TESTER))["estimated_s"] / 60
    )
    ratios = [60 * estimate_min / run.chamber_time_s - 1 for run in ours]
    show(
        "check's estimate for those TRS runs",
        f"{min(ratios):+.0%} to {max(ratios):+.0%}, median {statistics.median(ratios):+.0%}",
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        lab, peak = Lab(Path(folder)), {"measure": "beam-peak"}
        ours = {"grid": {"type": "optimised", "points": 122}}, "optimised --points 122 --trials 200000"
        customary = (
            {"grid": FINE, "quadrature": "sin-theta"} | RASTER,
            "constant-step --step 15 --quadrature sin-theta",
        )
        _compare(lab, "TRP", ours, customary, "3gpp-8x2")
        _sensitivity(lab)
        ours = peak | {"grid": CHARGED}, "charged-particle --points 140 --measure beam-peak"
        full = peak | {"grid": {"type": "constant-step", "step": 7.5}, "search": False} | RASTER
        _compare(
            lab,
            "Beam peak",
            ours,
            (full, "constant-step --step 7.5 --measure beam-peak --no-search --trials 10000"),
            "3gpp-8x2",
        )
        found = lab.json("study", *ours[1].split(), "--pattern", "beam-envelope")
        show(
            "Beam peak, ours, on 21 steered beams",
            f"{found['points']:.0f} points, 95 % within {found['shortfall_95_db']:.2f} dB",
            "220, 0.5",
        )
        for grid, target in ((CHARGED, "1.15"), (FINE, "1.05")):
            checked = lab.json("check", lab.plan(grid=grid), "--bench", lab.bench())
            times_s = np.array(checked["route"]) / (10, 20)
            ratio = (
                np.abs(np.diff(times_s, axis=0)).max(axis=1).sum()
                / minimum_spanning_tree(cdist(times_s, times_s, "chebyshev")).sum()
            )
            show(f"Route against the spanning tree, {grid['type']}", f"{ratio:.3f}", target)
            show(
                "check's estimate for it",
                f"{checked['estimated_s'] / lab.run({'grid': grid}).chamber_time_s - 1:+.1%}",
                "5 %",
            )
