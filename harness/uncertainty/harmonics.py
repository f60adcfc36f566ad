"""Least-squares fits of spherical harmonics to samples on any grid.

The harmonics are real, and each has a mean square of 1 over the sphere. A small grid holds their values
in one matrix. A large grid holds only their parts in theta, and uses a Fourier transform in phi.
"""

import math
from functools import cached_property

import numpy as np

from harness.sphere.directions import Floats, Ints, floats
from harness.sphere.grid import Grid
from harness.sphere.spectrum import legendre_functions

_MAX_MATRIX_ENTRIES = 1_000_000
# Scattered points move to a lattice this fine. That shifts the finest harmonic by 0.11 radians RMS.
_ROWS_PER_DEGREE = 4
_COLUMNS_PER_ORDER = 16

# Keeps a fit tame where nothing was measured. It leaves 0.3 % of a smooth pattern's amplitude unfitted.
_DAMPING = 0.003
_TOLERANCE = 1e-3
_MAX_STEPS = 25
_NOISE_READINGS = 10_000  # finds the unfitted share to a few per cent
_MAX_NOISE_TRIALS = 60


def _theta_parts(theta_deg: Floats, degree: int, order: int) -> np.typing.NDArray[np.float32]:
    """The harmonics' factors in theta, by order, degree and angle. Zero where order exceeds degree."""
    parts = np.zeros((order + 1, degree + 1, len(theta_deg)), dtype=np.float32)
    for each, functions in enumerate(legendre_functions(np.cos(np.radians(theta_deg)), degree)):
        parts[: each + 1, each] = functions[: order + 1] * math.sqrt(2 * each + 1)
    parts[1:] *= math.sqrt(2)  # a cosine or sine in phi has a mean square of a half
    return parts


class _Matrix:
    """The value of every harmonic at every point. The harmonics of order 0 come first."""

    def __init__(self, grid: Grid, degree: int, order: int) -> None:
        parts = _theta_parts(grid.theta_deg, degree, order)
        phi = np.radians(grid.phi_deg)
        rows = [floats(parts[0])]
        for each in range(1, order + 1):
            rows.append(parts[each, each:] * np.cos(each * phi))
            rows.append(parts[each, each:] * np.sin(each * phi))
        self._values = np.vstack(rows)

    def analyse(self, values: Floats) -> Floats:
        """For each harmonic, the sum over the points of value x harmonic."""
        return floats(self._values @ values)

    def synthesise(self, coefficients: Floats) -> Floats:
        """At each point, the sum over the harmonics of coefficient x harmonic."""
        return floats(coefficients @ self._values)


class _Lattice:
    """Does what `_Matrix` does, with each point in the nearest cell of a lattice in theta and phi."""

    def __init__(self, grid: Grid, degree: int, order: int) -> None:
        row_theta_deg, rows = self._rows(grid, degree)
        self._parts = _theta_parts(row_theta_deg, degree, order)

        self._columns = _COLUMNS_PER_ORDER * (order + 1)
        if grid.rings is not None and np.isin(grid.rings.counts, (1, grid.rings.counts.max())).all():
            self._columns = 2 * int(grid.rings.counts.max())  # exact, even if rings start half a step on
        columns = np.rint(grid.phi_deg / 360 * self._columns).astype(np.intp) % self._columns
        self._cells = rows * self._columns + columns

    @staticmethod
    def _rows(grid: Grid, degree: int) -> tuple[Floats, Ints]:
        """The theta of each row, and the row of each point."""
        if grid.rings is not None:
            return grid.rings.theta_deg, grid.rings.of_point
        steps = _ROWS_PER_DEGREE * (degree + 1)
        return np.linspace(0, 180, steps + 1), np.rint(grid.theta_deg / 180 * steps).astype(np.intp)

    def analyse(self, values: Floats) -> Floats:
        """For each harmonic, the sum over the points of value x harmonic."""
        orders, _, rows = self._parts.shape
        lattice = np.bincount(self._cells, values, rows * self._columns).reshape(rows, self._columns)
        by_order = np.fft.rfft(lattice)[:, :orders].T
        sums = self._parts @ np.stack([by_order.real, by_order.imag], axis=-1).astype(np.float32)
        return floats(sums.transpose(2, 0, 1).ravel())

    def synthesise(self, coefficients: Floats) -> Floats:
        """At each point, the sum over the harmonics of coefficient x harmonic."""
        orders, degrees, _ = self._parts.shape
        pairs = coefficients.reshape(2, orders, degrees).transpose(1, 0, 2)
        sums = floats(np.ascontiguousarray(pairs, dtype=np.float32) @ self._parts)
        by_order = sums[:, 0] + 1j * sums[:, 1]
        by_order[1:] /= 2  # the inverse transform counts these orders twice
        return floats(np.fft.irfft(by_order.T, self._columns, norm="forward").ravel()[self._cells])


class HarmonicFit:
    """Fits the harmonics up to a degree and an order. `areas` weigh the points: zero leaves one out."""

    def __init__(self, grid: Grid, areas: Floats, degree: int, order: int) -> None:
        self._areas = areas
        self._degree = degree
        is_small = len(grid) * (degree + 1) * (order + 1) <= _MAX_MATRIX_ENTRIES
        self._harmonics = _Matrix(grid, degree, order) if is_small else _Lattice(grid, degree, order)

    def __call__(self, values: Floats) -> tuple[Floats, Floats]:
        """The fit at every point, and its mean round z as a Legendre series in cos(theta)."""
        mean = float(self._areas @ values / self._areas.sum())
        coefficients = self._solve(self._harmonics.analyse(self._areas * (values - mean)))
        series = coefficients[: self._degree + 1] * np.sqrt(2 * np.arange(self._degree + 1) + 1)
        series[0] += mean
        return self._harmonics.synthesise(coefficients) + mean, series

    def _solve(self, sums: Floats) -> Floats:
        """The coefficients, from the damped normal equations, by the method of conjugate gradients."""
        coefficients = np.zeros_like(sums)
        remainder = direction = sums
        square = float(sums @ sums)
        small_enough = _TOLERANCE**2 * square
        for _ in range(_MAX_STEPS):
            if square <= small_enough:
                break
            values = self._harmonics.synthesise(direction)
            response = self._harmonics.analyse(self._areas * values) + _DAMPING * direction
            step = square / float(direction @ response)
            coefficients += step * direction
            remainder = remainder - step * response
            last_square = square
            square = float(remainder @ remainder)
            direction = remainder + square / last_square * direction
        return coefficients

    @cached_property
    def unfitted_share(self) -> float:
        """The share of pure noise that the fit leaves. The rest it takes for a smooth pattern."""
        used = self._areas > 0
        trials = min(math.ceil(_NOISE_READINGS / used.sum()), _MAX_NOISE_TRIALS)
        rng = np.random.default_rng(0)
        unfitted = 0.0
        for _ in range(trials):
            noise = np.zeros(len(used))
            noise[used] = rng.choice([-1, 1], used.sum()) / np.sqrt(self._areas[used])
            fitted, _ = self(noise)
            unfitted += float(self._areas @ (noise - fitted) ** 2)
        return unfitted / (trials * int(used.sum()))
