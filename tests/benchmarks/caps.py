"""Whether the unreachable cap's term covers its error, and whether a beam in the cap is noticed."""

from collections import defaultdict

import numpy as np

from harness.sphere.ring_grids import constant_step
from tests.beams import aimed, measure_of
from tests.benchmarks.aimed_antennas import antennas, percent

TRIALS = 4  # for each antenna, cap and aim
RECTANGULAR_TO_EXPANDED = 1.96 / np.sqrt(3)
SLACK_DB = 0.05


def trials(antenna, kind, rng):
    """Rows of: the aim, the error that the cap causes, its expanded term, and whether it is flagged."""
    # Fine enough for the antenna, so that the cap is the only fault.
    grid = constant_step(
        max(step for step in (3, 5, 15) if step == 3 or step * antenna.size_wavelengths < 63)
    )
    for radius_deg in (15, 30, 45):
        aims = {
            "in": (0, 0.8 * radius_deg),
            "near": (0.8 * radius_deg, radius_deg + 45),
            "away": (radius_deg + 45, 135 - radius_deg if antenna.beam_each_way else 180),
        }
        for aim, from_pole_deg in aims.items():
            for trial in range(TRIALS):
                psi_deg = rng.uniform(*from_pole_deg)
                theta_deg, reach_deg = (
                    (psi_deg, (radius_deg, 180)) if trial % 2 else (180 - psi_deg, (0, 180 - radius_deg))
                )
                turned = aimed(antenna.power, theta_deg, *rng.uniform(0, 360, 2))
                search = kind == "beam-peak"
                capped = measure_of(kind, turned, grid, reach_deg, search=search)
                whole = measure_of(kind, turned, grid, search=search)
                error_db = abs(10 * np.log10(capped.power / whole.power))
                term_db = RECTANGULAR_TO_EXPANDED * capped.gap_effect_db(capped.gaps)
                yield aim, error_db, term_db, capped.beam_in_gap


def main():
    rng = np.random.default_rng(2028)
    print(
        "| Measure | Antennas | Covered or flagged, % | Covered, % | Worst miss, dB "
        "| In: flagged, % | Away: flagged, % | Away: median term, dB |"
    )
    print("|---|---|---|---|---|---|---|---|")
    models = list(antennas())
    for kind in ("trp", "beam-peak", "coverage"):
        families = defaultdict(list)
        for antenna in models:
            families[antenna.family] += trials(antenna, kind, rng)
        for family, rows in families.items():
            aim, error_db, term_db, flagged = map(np.array, zip(*rows, strict=True))
            covered = error_db <= term_db + SLACK_DB
            cells = (
                percent(covered | flagged),
                percent(covered),
                f"{np.max((error_db - term_db)[~flagged], initial=0):.2f}",
                percent(flagged[aim == "in"]),
                percent(flagged[aim == "away"]),
                f"{np.median(term_db[aim == 'away']):.2f}",
            )
            print(f"| `{kind}` | {family} |", " | ".join(cells), "|", flush=True)
