"""Ten times the work must take at most ten times the time."""

import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import command, show
from tests.benchmarks.speed import loop_s
from tests.support import Lab, lopsided_mw


def _runs(lab, what, plans):
    whole_s = [
        command(
            "run",
            lab.plan(**plan),
            "--bench",
            lab.bench(simulation=None),
            "--simulate",
            cwd=lab.folder,
            repeats=1,
        )[0]
        for plan in plans
    ]
    each_ms = [
        min(1000 * took_s / readings for took_s, readings in (loop_s(lab, plan) for _ in range(2)))
        for plan in plans
    ]
    show(
        f"{what}: the whole run, with its report",
        f"{whole_s[0]:.1f} s, {whole_s[1]:.1f} s: {whole_s[1] / whole_s[0]:.1f} x",
        "10",
    )
    show(f"{what}: each reading", f"{each_ms[0]:.2f} ms, {each_ms[1]:.2f} ms", "flat")


def _table(path, theta_deg, phi_deg):
    rows = np.column_stack([theta_deg, phi_deg, 10 * np.log10(sum(lopsided_mw(theta_deg, phi_deg)))])
    np.savetxt(path, rows, "%.4f", ",", header="Theta,Phi,EIRP (dBm)", comments="")
    took_s, peak_mb = command("integrate", path, repeats=2)
    return f"{len(rows):,} rows: {took_s:.2f} s, {peak_mb:.0f} MB"


def main():
    with tempfile.TemporaryDirectory() as folder:
        lab, size = Lab(Path(folder)), {"dut": {"size": "15 cm"}}
        _runs(
            lab,
            "1,000 and 10,000 spiral points",
            [size | {"grid": {"type": "golden-spiral", "points": n}} for n in (1000, 10_000)],
        )
        sweeps = [[f"{2000 + 2000 * n // count} MHz" for n in range(count)] for count in (5, 50)]
        _runs(
            lab,
            "5 and 50 frequencies",
            [
                size | {"frequencies": sweep, "grid": {"type": "constant-step", "step": 15}}
                for sweep in sweeps
            ],
        )
        for intervals, target in ((180, "2 s"), (570, "in proportion")):
            angles = np.meshgrid(np.linspace(0, 180, intervals + 1), np.linspace(0, 360, 2 * intervals + 1))
            show(
                "integrate, a regular sphere",
                _table(lab.folder / "a.csv", *(axis.ravel() for axis in angles)),
                target,
            )
        rng = np.random.default_rng(0)
        show(
            "integrate, a turntable that runs continuously",
            _table(lab.folder / "a.csv", 15.0 * rng.integers(0, 13, 50_000), 360 * rng.random(50_000)),
        )
