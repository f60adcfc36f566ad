"""Whether the sampling figure is honest and tight, on patterns that played no part in tuning it."""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from shutil import which

import numpy as np

import harness
from harness.formats.smooth_patterns import load_pattern
from harness.resources import CONFIGS
from harness.sphere.directions import random_rotations
from harness.sphere.patterns import DipoleCluster, PlanarArray
from harness.sphere.ring_grids import constant_step
from harness.sphere.scattered_grids import charged_particle


@dataclass
class Assessment:
    rms_db: float
    median_db: float
    covered: float
    flagged: float
    slowest_s: float

    @property
    def misses(self):
        return (
            "C" * (self.covered < 0.9)
            + "W" * (self.median_db > max(3 * self.rms_db, 0.05))
            + "F" * (self.rms_db < 0.1 and self.flagged > 0.05)
        )


def assess(pattern, size_wavelengths, grid, orientations, rng):
    rows = []
    for rotation in random_rotations(orientations, rng):
        levels_db = 10 * np.log10(pattern.power(grid.vectors @ rotation) / pattern.mean_power + 1e-30)
        began = time.perf_counter()
        total = harness.integrate(grid.theta_deg, grid.phi_deg, levels_db, size_wavelengths=size_wavelengths)
        rows.append((total.value, total.sampling_db, total.undersampled, time.perf_counter() - began))
    error_db, sampling_db, flagged, took_s = np.transpose(rows)
    covered = (np.abs(error_db) <= 1.96 * sampling_db) | (flagged > 0)
    return Assessment(
        float(np.sqrt(np.mean(error_db**2))),
        float(np.median(sampling_db)),
        *map(float, (covered.mean(), flagged.mean(), took_s.max())),
    )


def solved(wires, feed):
    """A wire antenna, in metres at a wavelength of 1 m."""
    cards = [
        f"GW {tag} 11 {' '.join(f'{value:.4f}' for value in ends)} 0.002" for tag, ends in enumerate(wires, 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        deck, output = Path(folder, "a.nec"), Path(folder, "a.out")
        deck.write_text(
            "\n".join(
                [
                    "CM",
                    "CE",
                    *cards,
                    "GE 0",
                    "FR 0 1 0 0 299.8 0",
                    *feed,
                    "RP 0 61 121 1000 0 0 3 3",
                    "EN",
                    "",
                ]
            )
        )
        subprocess.run(["nec2c", "-i", deck, "-o", output], check=True)
        return load_pattern(output)[0].pattern


def sources(rng):
    for rows, columns in (
        (2, 2),
        (3, 2),
        (4, 3),
        (4, 4),
        (5, 3),
        (6, 3),
        (8, 2),
        (6, 5),
        (7, 5),
        (8, 6),
        (8, 8),
    ):
        array = PlanarArray(
            rows,
            columns,
            theta_width_deg=100,
            phi_width_deg=140,
            beams_deg=((rng.uniform(75, 105), rng.uniform(-15, 15)),),
        )
        yield f"{rows} x {columns} array", array, float(np.hypot(rows, columns) / 2)
    for size in range(1, 7):
        for count in (5, 15):
            positions = rng.standard_normal((count, 3))
            positions *= (
                size
                / 2
                * rng.random((count, 1)) ** (1 / 3)
                / np.linalg.norm(positions, axis=1, keepdims=True)
            )
            moments = rng.standard_normal((count, 3)) + 1j * rng.standard_normal((count, 3))
            yield f"{count} dipoles", DipoleCluster(positions, moments), size
    yield "NEC Moxon", load_pattern(CONFIGS / "antennas/moxon.out")[0].pattern, 0.4
    if which("nec2c"):
        halves = [0.245, 0.235, *[0.212] * 9]
        places = [0, 0.2, *(0.4 + 0.27 * number for number in range(9))]
        yield (
            "NEC 11-element Yagi",
            solved([(-h, 0, z, h, 0, z) for h, z in zip(halves, places, strict=True)], ["EX 0 2 6 0 1 0"]),
            2.6,
        )
        stack = [(0, 0, 0.8 * number - 0.24, 0, 0, 0.8 * number + 0.24) for number in range(5)]
        yield "NEC 5 stacked dipoles", solved(stack, [f"EX 0 {tag} 6 0 1 0" for tag in range(1, 6)]), 3.7


def main():
    rng, cases = np.random.default_rng(2027), []
    grids = {
        "15 degrees": constant_step(15),
        "30 degrees": constant_step(30),
        "140 points": charged_particle(140),
    }
    print("| Source | Size |", " | ".join(grids), "|\n|---|---|---|---|---|")
    for name, pattern, size in sources(rng):
        row = [assess(pattern, size, grid, 300, rng) for grid in grids.values()]
        cells = (
            f"{a.rms_db:.3f} / {a.median_db:.3f} / {100 * a.covered:.0f} / {100 * a.flagged:.0f}"
            + f" **{a.misses}**" * bool(a.misses)
            for a in row
        )
        print(f"| {name} | {size:.1f} |", " | ".join(cells), "|", flush=True)
        cases += row
    print(f"{sum(not case.misses for case in cases)} of {len(cases)} cases meet all three targets;")
    print(f"the slowest pattern took {max(case.slowest_s for case in cases):.2f} s")
