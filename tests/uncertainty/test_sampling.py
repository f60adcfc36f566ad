"""A sample of the validation in tests/benchmarks/sampling.py."""

import numpy as np
import pytest

import harness
from harness.sphere.patterns import MODELS, PlanarArray, TwoElements
from harness.sphere.ring_grids import constant_step, rayleigh
from harness.sphere.scattered_grids import charged_particle
from tests.benchmarks.sampling import assess


@pytest.mark.parametrize(
    ("pattern", "size", "grid"),
    [
        (PlanarArray(), 4.1, constant_step(15)),
        (PlanarArray(), 4.1, charged_particle(140)),
        (PlanarArray(4, 4), 2.8, constant_step(15)),
        (PlanarArray(8, 8), 5.7, constant_step(30)),
        (MODELS["dipole-cluster"](3, 8, 5), 3, constant_step(30)),
    ],
)
def test_the_figure_is_honest_and_tight(pattern, size, grid):
    assert assess(pattern, size, grid, 150, np.random.default_rng(0)).misses == ""


def integrate(pattern, grid, size):
    levels_dbm = 10 * np.log10(pattern.power(grid.vectors) + 1e-30)
    return harness.integrate(grid.theta_deg, grid.phi_deg, levels_dbm, size_wavelengths=size)


def test_aliasing_that_looks_smooth_is_flagged():
    total = integrate(TwoElements(4), rayleigh(299_792_458, size=4), 4)
    assert total.undersampled
    assert "finer grid" in total.warnings[0]


@pytest.mark.parametrize("size", [None, 1, 20])
def test_a_smooth_pattern_is_never_flagged(size):
    total = integrate(TwoElements(), constant_step(15), size)
    assert total.sampling_db <= 0.02
    assert not total.undersampled
    assert ("assumed" in total.uncertainty.terms[0].note) == (size is None)


def test_a_size_that_the_samples_contradict_is_not_believed():
    total = integrate(PlanarArray(), constant_step(15), 1.8)
    assert "stated size" in total.warnings[-1]
    assert 1.96 * total.sampling_db >= abs(total.value + 1.816) > 0.25
