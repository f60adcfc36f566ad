"""The cheapest grids that hold a target for any source of a given size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from harness.sphere.catalogue import GRIDS
from harness.sphere.directions import Floats, SphereError, floats, normalised, random_rotations
from harness.sphere.grid import Grid
from harness.sphere.patterns import Pattern, PlanarArray, TwoElements
from harness.sphere.quadrature import choose_rule, weights_of
from harness.sphere.spectrum import band_limit

MAX_ADVICE_WAVELENGTHS = 60.0
_MAX_CHARGED_POINTS = 900
_LENGTH_SHARES = (1.0, 0.96, 0.91, 0.85, 0.78)


@dataclass(frozen=True)
class Advice:
    grid: dict[str, str | int]
    quadrature: str
    points: int
    expected_db: float  # RMS over orientations, for the hardest of the test sources
    worst_db: float  # two elements at the device's ends, in any phase and their worst orientation


def _rings(kind: str) -> Callable[[int], dict[str, str | int]]:
    return lambda degree: {"type": kind, "latitudes": degree // 2 + 1, "longitudes": degree + 1}


def _even_rings(kind: str) -> Callable[[int], dict[str, str | int]]:
    return lambda degree: {"type": kind, "latitudes": (degree + 1) // 2 + 2, "longitudes": degree + 1}


def _scattered(kind: str) -> Callable[[int], dict[str, str | int]]:
    return lambda degree: {"type": kind, "points": round((degree + 1) ** 2 / 3)}


_FAMILIES = (
    _even_rings("constant-step"),
    _even_rings("theta-dependent-phi"),
    _rings("gauss-legendre"),
    _scattered("charged-particle"),
    _scattered("golden-spiral"),
)


def _two_element_errors(grid: Grid, weights: Floats, size_wavelengths: float) -> Iterator[float]:
    """Relative errors for sin^2(a) (1 + cos(k L cos(a) + phase)), the worst over the phase."""
    rng = np.random.default_rng(0)
    for axes in (np.eye(3), normalised(rng.standard_normal((max(20, min(400, 400_000 // len(grid))), 3)))):
        cosines = axes @ grid.vectors.T
        element = (1 - cosines**2) * weights
        for share in _LENGTH_SHARES:
            kl = max(2 * math.pi * size_wavelengths * share, 0.01)
            true_fringe = 2 * (math.sin(kl) - kl * math.cos(kl)) / kl**3
            fringe = np.abs(np.sum(element * np.exp(1j * kl * cosines), axis=1) - true_fringe)
            yield float(np.max(fringe + np.abs(element.sum(axis=1) - 2 / 3))) / (2 / 3 + min(true_fringe, 0))


def _test_sources(size_wavelengths: float) -> list[Pattern]:
    gaps = max(1, math.ceil(2 * size_wavelengths))
    side_gaps = max(1, math.ceil(gaps / math.sqrt(2)))
    return [
        TwoElements(size_wavelengths),
        PlanarArray(gaps + 1, 1, size_wavelengths / gaps),
        PlanarArray(side_gaps + 1, side_gaps + 1, size_wavelengths / math.sqrt(2) / side_gaps),
    ]


def _assess(
    options: dict[str, str | int], size_wavelengths: float, sources: list[Pattern], target_db: float
) -> Advice | None:
    grid = GRIDS[str(options["type"])](**{key: value for key, value in options.items() if key != "type"})
    rule = choose_rule(grid, None)
    weights = weights_of(grid, rule)
    worst_db = 0.0
    for error in _two_element_errors(grid, weights, size_wavelengths):
        worst_db = max(worst_db, -10 * math.log10(max(1 - error, 1e-9)))
        if worst_db > 0.95 * target_db:  # the orientations tried are only a sample
            return None
    rotations = random_rotations(max(30, min(500, 500_000 // len(grid))), np.random.default_rng(0))
    turned = grid.vectors @ rotations
    errors_db = floats(
        [10 * np.log10(source.power(turned) @ weights / source.mean_power) for source in sources]
    )
    expected_db = float(np.sqrt(np.mean(errors_db**2, axis=1)).max())
    return Advice(options, rule, len(grid), expected_db, worst_db) if expected_db <= 0.9 * target_db else None


def advise(size_wavelengths: float, target_db: float) -> list[Advice]:
    """The smallest grid of each family that meets the target, fewest points first."""
    if size_wavelengths > MAX_ADVICE_WAVELENGTHS:
        raise SphereError(
            f"the device is {size_wavelengths:,.0f} wavelengths across; "
            f"the limit is {MAX_ADVICE_WAVELENGTHS:g}. "
            "Give the size of the radiating parts alone",
            "size",
        )
    sources, found = _test_sources(size_wavelengths), []
    for family in _FAMILIES:
        degree = max(7, int(2 * math.pi * size_wavelengths))
        while degree <= 1.3 * band_limit(size_wavelengths) + 12:
            options = family(degree)
            most = _MAX_CHARGED_POINTS if options["type"] == "charged-particle" else 20_000
            if int(options.get("points", 0)) > most:
                break
            if advice := _assess(options, size_wavelengths, sources, target_db):
                found.append(advice)
                break
            degree += 1 + degree // 50
    return sorted(found, key=lambda advice: advice.points)
