"""A grid's error over seeded random orientations of a known pattern."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from harness.sphere.directions import (
    Direction,
    Floats,
    Mask,
    angles_deg,
    decibels,
    floats,
    mean_spacing_deg,
    normalised,
    random_rotations,
    unit_vectors,
)
from harness.sphere.grid import Grid
from harness.sphere.patterns import Pattern, dense_sphere
from harness.sphere.peak_search import search_peak

MAX_TRIALS = 1_000_000
MAX_EVALUATIONS = 2_000_000_000
_BATCH_EVALUATIONS = 40_000
_BIN_DB = 0.001
_SPAN_DB = 30.0
_BIN_CENTRES_DB = np.arange(-_SPAN_DB, _SPAN_DB + _BIN_DB / 2, _BIN_DB)


@dataclass
class ErrorStatistics:
    """Running sums and a fine histogram, so that memory does not grow with the trials."""

    trials: int = 0
    sum_db: float = 0.0
    sum_squares: float = 0.0
    min_db: float = math.inf
    max_db: float = -math.inf
    counts: Floats = field(default_factory=lambda: np.zeros(len(_BIN_CENTRES_DB)))

    def add(self, ratios: Floats) -> None:
        errors_db = 10 * np.log10(np.maximum(ratios, 1e-10))
        self.trials += len(errors_db)
        self.sum_db += float(errors_db.sum())
        self.sum_squares += float(errors_db @ errors_db)
        self.min_db = min(self.min_db, float(errors_db.min()))
        self.max_db = max(self.max_db, float(errors_db.max()))
        bins = np.rint((np.clip(errors_db, -_SPAN_DB, _SPAN_DB) + _SPAN_DB) / _BIN_DB).astype(np.intp)
        np.add.at(self.counts, bins, 1)

    @property
    def mean_db(self) -> float:
        return self.sum_db / self.trials

    @property
    def std_db(self) -> float:
        return math.sqrt(max(self.sum_squares / self.trials - self.mean_db**2, 0))

    def quantile_db(self, share: float) -> float:
        return float(_BIN_CENTRES_DB[np.searchsorted(np.cumsum(self.counts), share * self.trials)])

    @property
    def histogram(self) -> tuple[Floats, Floats]:
        used = self.counts > 0
        return floats(_BIN_CENTRES_DB[used]), self.counts[used]


def _rotation_batches(trials: int, points: int, seed: int) -> Iterator[Floats]:
    rng = np.random.default_rng(seed)
    size = max(1, _BATCH_EVALUATIONS // points)
    for done in range(0, trials, size):
        yield random_rotations(min(size, trials - done), rng)


def total_errors(grid: Grid, weights: Floats, pattern: Pattern, trials: int, seed: int) -> ErrorStatistics:
    statistics = ErrorStatistics()
    for rotations in _rotation_batches(trials, len(grid), seed):
        statistics.add(pattern.power(grid.vectors @ rotations) @ weights / pattern.mean_power)
    return statistics


def true_peak(pattern: Pattern) -> tuple[Floats, float]:
    """The direction and power of the pattern's maximum, by ever finer random search."""
    rng = np.random.default_rng(0)
    vectors = dense_sphere(200)[0]
    for spread in (0.01, 0.002, 0.0004, 0.0):
        power = pattern.power(vectors)
        best = np.argsort(power)[-20:]
        peak = vectors[best[-1]], float(power[best[-1]])
        around = vectors[best] + spread * rng.standard_normal((100, len(best), 3))
        vectors = np.vstack([vectors[best], normalised(around.reshape(-1, 3))])
    return peak


def peak_errors(
    grid: Grid, measured: Mask, pattern: Pattern, trials: int, seed: int, search: bool
) -> tuple[ErrorStatistics, float]:
    """How far the peak found falls short of the true one, and the mean number of points taken."""
    peak_power = true_peak(pattern)[1]
    directions = [direction for direction, used in zip(grid.directions, measured, strict=True) if used]
    theta_deg = grid.theta_deg
    reach_deg = (
        theta_deg[measured].min() if not measured[np.argmin(theta_deg)] else 0,
        theta_deg[measured].max() if not measured[np.argmax(theta_deg)] else 180,
    )
    statistics, searched = ErrorStatistics(), 0
    for rotations in _rotation_batches(trials, len(grid), seed):
        coarse = pattern.power(grid.vectors[measured] @ rotations)
        found = coarse.max(axis=1)
        for trial, rotation in enumerate(rotations if search else ()):
            seen: dict[Direction, float] = {}

            def measure(
                at: Direction, turn: Floats = rotation, seen: dict[Direction, float] = seen
            ) -> float | None:
                if at not in seen and reach_deg[0] <= at[0] <= reach_deg[1]:
                    seen[at] = float(pattern.power(unit_vectors(at[:1], at[1:]) @ turn)[0])
                return seen.get(at)

            search_peak(directions, coarse[trial], mean_spacing_deg(len(grid)), measure)
            found[trial] = max([found[trial], *seen.values()])
            searched += len(seen)
        statistics.add(found / peak_power)
    return statistics, len(directions) + searched / trials


def errors_by_beam_theta(grid: Grid, weights: Floats, pattern: Pattern, beam_theta_deg: Floats) -> Floats:
    """The error with the beam at each theta (rows), for twelve turns about the beam and z (columns)."""
    from scipy.spatial.transform import Rotation

    peak_theta_deg, peak_phi_deg = angles_deg(true_peak(pattern)[0])
    beam_to_pole = Rotation.from_euler("zy", [-float(peak_phi_deg), -float(peak_theta_deg)], degrees=True)
    errors_db = []
    for theta_deg in beam_theta_deg:
        turns = [[15.0 * turn, theta_deg, 137.5 * turn] for turn in range(12)]
        rotations = floats((Rotation.from_euler("zyz", turns, degrees=True) * beam_to_pole).as_matrix())
        ratios = pattern.power(grid.vectors @ rotations) @ weights / pattern.mean_power
        errors_db.append([decibels(ratio) for ratio in ratios])
    return floats(errors_db)
