"""Spherical-harmonic power spectra, which give a rule's error over all orientations in closed form.

The relative mean-square error is (sum w - 1)^2 + the sum over l >= 1 of S_l Q_l. S_l is the pattern's
power in degree l relative to degree 0, and Q_l = sum_ij w_i w_j P_l(r_i . r_j).
"""

import math
from collections.abc import Iterator

import numpy as np

from harness.sphere.directions import Floats, floats
from harness.sphere.patterns import Pattern
from harness.sphere.ring_grids import gauss_legendre


def band_limit(size_wavelengths: float) -> int:
    """The degree past which the power pattern of a source of this diameter holds next to nothing."""
    electrical_size = 2 * math.pi * size_wavelengths
    return math.ceil(electrical_size + 3 * math.cbrt(electrical_size)) + 2


def legendre_functions(cos_theta: Floats, max_degree: int) -> Iterator[Floats]:
    """For each degree l, the Schmidt semi-normalised functions of orders 0..l, as rows."""
    sin_theta = np.sqrt(np.maximum(1 - cos_theta**2, 0))
    before, current = np.zeros((0, len(cos_theta))), np.ones((1, len(cos_theta)))
    yield current
    for degree in range(1, max_degree + 1):
        order = np.arange(degree)[:, None]
        lower = (2 * degree - 1) * cos_theta * current
        lower[:-1] -= np.sqrt((degree - 1) ** 2 - order[:-1] ** 2) * before
        sectoral = current[-1] * sin_theta * (1 if degree == 1 else math.sqrt(1 - 0.5 / degree))
        before, current = current, np.vstack([lower / np.sqrt(degree**2 - order**2), sectoral])
        yield current


def power_spectrum(pattern: Pattern, max_degree: int) -> Floats:
    """S_l for l = 0..max_degree."""
    latitudes = min(max_degree + 16, 220)
    grid = gauss_legendre(latitudes)
    nodes, weights = np.polynomial.legendre.leggauss(latitudes)
    by_order = np.fft.rfft(pattern.power(grid.vectors).reshape(latitudes, -1), axis=1).T * weights
    spectrum = floats(
        [
            (2 * degree + 1) * np.sum(np.abs(np.sum(functions * by_order[: degree + 1], axis=1)) ** 2)
            for degree, functions in enumerate(legendre_functions(-nodes, max_degree))
        ]
    )
    return floats(spectrum / spectrum[0])
