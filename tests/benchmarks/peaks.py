"""Whether the sampling figures of a beam peak and of coverage are honest, and the directivity's caveat."""

from collections import defaultdict

import numpy as np

from harness.sphere.ring_grids import constant_step
from harness.sphere.scattered_grids import charged_particle
from tests.beams import aimed, measure_of
from tests.benchmarks.aimed_antennas import antennas, percent

TRIALS = 8  # for each antenna and grid
CASES = {
    "Searched peak": ("beam-peak", True),
    "Grid's peak": ("beam-peak", False),
    "Coverage": ("coverage", False),
}
SLACK_DB = 0.02  # the true figures come from a dense grid
SMALL_ERROR_DB = 0.25


def orientations(antenna, rng):
    for grid in (constant_step(30), charged_particle(140), constant_step(15), constant_step(7.5)):
        for _ in range(TRIALS):
            theta_deg = np.degrees(np.arccos(rng.uniform(-1, 1)))
            yield grid, aimed(antenna.power, theta_deg, *rng.uniform(0, 360, 2))


def trials(antenna, kind, search, rng):
    """Rows of: the share of the true size that is stated, the error, the expanded figure and the flag."""
    for grid, turned in orientations(antenna, rng):
        first = measure_of(kind, turned, grid, search=search)
        for share in (1, 0, 0.5):
            measure = first  # coverage makes no use of the size
            if kind == "beam-peak":
                measure = type(first)(
                    first.pattern, first.measurement, share * antenna.size_wavelengths or None
                )
            sampling = measure.sampling
            yield share, antenna.error_db(measure), 1.96 * sampling.standard_db, sampling.undersampled


def caveats(models, rng):
    rows = []
    for antenna in models:
        for grid, turned in orientations(antenna, rng):
            total = measure_of("trp", turned, grid)
            shortfall_db = 10 * np.log10(antenna.truth["beam-peak"] / total.strongest.power)
            rows.append((shortfall_db, any("best grid point" in text for text in total.warnings())))
    shortfall_db, warned = map(np.array, zip(*rows, strict=True))
    print(f"A total's peak has a caveat in {percent(warned[shortfall_db > 1])} % of cases over 1 dB short,")
    print(f"and in {percent(warned[shortfall_db < 0.1])} % of those under 0.1 dB short")


def main():
    rng = np.random.default_rng(2029)
    print(
        "| Result | Antennas | Covered or flagged, %: size right / absent / halved "
        "| Error under 0.25 dB: flagged, % | and median figure, dB |"
    )
    print("|---|---|---|---|---|")
    models = list(antennas())
    for name, (kind, search) in CASES.items():
        families = defaultdict(list)
        for antenna in models:
            families[antenna.family] += trials(antenna, kind, search, rng)
        for family, rows in families.items():
            share, error_db, figure_db, flagged = map(np.array, zip(*rows, strict=True))
            safe = (error_db <= figure_db + SLACK_DB) | flagged
            sound = (share == 1) & (error_db < SMALL_ERROR_DB)
            safe_by_size = " / ".join(percent(safe[share == stated]) for stated in (1, 0, 0.5))
            cells = (safe_by_size, percent(flagged[sound]), f"{np.median(figure_db[sound]):.2f}")
            print(f"| {name} | {family} |", " | ".join(cells), "|", flush=True)
    caveats(models, rng)
