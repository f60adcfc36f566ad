import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from harness.sphere.custom_grid import custom_grid
from harness.sphere.directions import SphereError, decibels, unit_vectors
from harness.sphere.optimised import optimised
from harness.sphere.patterns import MODELS, PlanarArray, TwoElements
from harness.sphere.quadrature import weights_of
from harness.sphere.ring_grids import (
    constant_step,
    equal_area,
    gauss_legendre,
    rayleigh,
    rayleigh_steps,
    theta_dependent_phi,
)
from harness.sphere.scattered_grids import charged_particle, golden_spiral, published_iteration
from harness.sphere.spectrum import power_spectrum
from harness.uncertainty.study import total_errors, true_peak
from tests.support import ROOT

ONE_METRE_HZ = 299_792_458


def test_point_counts():
    assert len(constant_step(15)) == 266
    assert len(constant_step(theta_step=15, phi_step=30)) == 11 * 12 + 2
    assert len(constant_step(latitudes=12, longitudes=19)) == 192
    assert theta_dependent_phi(15).rings.counts[:7].tolist() == [1, 6, 12, 17, 20, 23, 24]
    assert gauss_legendre(12).rings.theta_deg[:6] == pytest.approx(
        [11.0, 25.3, 39.7, 54.0, 68.4, 82.8], abs=0.05
    )


def test_equal_area_zones():
    assert equal_area(100).rings.counts.tolist() == [
        1,
        6,
        11,
        15,
        17,
        17,
        15,
        11,
        6,
        1,
    ]  # Leopardi's eq_caps(2, 100)
    assert all(len(equal_area(count)) == count for count in range(4, 300))


@pytest.mark.parametrize(
    ("poles", "first_turn", "mirror"),
    [(False, 0, False), (True, 0, False), (False, 1, False), (True, 1, True)],
)
def test_spiral_variants(poles, first_turn, mirror):
    i = np.arange(1, 51)
    z, phi = (
        1 - 2 * (i - 1) / 49 if poles else 1 - (2 * i - 1) / 50,
        (i - 1 + first_turn) * math.pi * (3 - math.sqrt(5)),
    )
    expected = np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(phi), np.sqrt(1 - z**2) * np.sin(phi) * (-1) ** mirror, z]
    )
    assert golden_spiral(50, poles, first_turn, mirror).vectors == pytest.approx(expected)


@pytest.mark.parametrize("start", ["spiral", "cube", "gaussian", "arccos"])
def test_twelve_charges_make_an_icosahedron(start):
    assert np.sum(1 / pdist(charged_particle(12, start, seed=3).vectors)) == pytest.approx(49.165253058)


def test_140_charges_reach_the_published_energy():
    assert np.sum(1 / pdist(charged_particle(140).vectors)) == pytest.approx(8886.0677, abs=1e-4)


def test_published_iteration_reproduces_the_published_points():
    published = np.degrees(
        np.loadtxt(ROOT / "tests/fixtures/charged-particle-140.csv", delimiter=",", skiprows=2)
    )
    assert (
        np.abs(charged_particle(140, method="published").vectors[:109] - unit_vectors(*published.T)).max()
        < 1e-8
    )


def test_published_iteration_says_when_it_has_not_converged():
    with pytest.raises(SphereError, match="did not converge"):
        published_iteration(golden_spiral(30).vectors, max_steps=100)


def test_rayleigh_steps():
    box = rayleigh_steps(ONE_METRE_HZ, width=3, depth=4, height=12)
    flat = rayleigh_steps(ONE_METRE_HZ, width=2, height=8, shape="flat-array")
    assert (box.theta_deg, box.phi_deg) == pytest.approx(np.degrees([1 / 13, 1 / 5]))
    assert (flat.theta_deg, flat.phi_deg) == pytest.approx((math.degrees(math.asin(1 / 8)), 15))
    assert rayleigh_steps(ONE_METRE_HZ, size=1).equal_area_points == 184


@pytest.mark.parametrize(("length", "error_db"), [(4, -3.59), (8, 1.36), (16, -1.79), (32, -1.62)])
def test_two_elements_defeat_the_rayleigh_step(length, error_db):
    grid, source = rayleigh(ONE_METRE_HZ, size=length), TwoElements(length)
    assert decibels(weights_of(grid) @ source.power(grid.vectors) / source.mean_power) == pytest.approx(
        error_db, abs=0.01
    )


def test_reference_array():
    assert decibels(true_peak(PlanarArray())[1]) == pytest.approx(13.541, abs=1e-3)
    assert decibels(PlanarArray().mean_power) == pytest.approx(-1.816, abs=1e-3)


def test_a_dipoles_spectrum():
    assert power_spectrum(TwoElements(), 4) == pytest.approx([1, 0, 1 / 5, 0, 0], abs=1e-12)  # 1 - P2


def test_122_optimised_points_hold_a_quarter_db():
    grid = optimised(122)
    assert grid.supplied_weights.min() > 0
    assert total_errors(grid, weights_of(grid), PlanarArray(), 60_000, 0).std_db < 0.25
    for pattern in (
        PlanarArray(4, 4),
        PlanarArray(6, 2),
        *(MODELS["dipole-cluster"](3, n, n) for n in (3, 4, 6, 12)),
    ):
        assert total_errors(grid, weights_of(grid), pattern, 1000, 0).std_db < 0.25


@pytest.mark.parametrize("whole", [constant_step(15), golden_spiral(300)])
def test_a_custom_grid_knows_the_cap_that_it_leaves_out(whole):
    grid = custom_grid([direction for direction in whole.directions if direction[0] <= 150])
    cap = (1 - math.cos(math.radians(22.5 if whole.rings else 30))) / 2
    assert weights_of(grid)[~grid.within()].sum() == pytest.approx(cap, rel=0.25)


def test_a_custom_grid_refuses_a_repeated_pole():
    with pytest.raises(SphereError, match="listed twice"):
        custom_grid([(0, 0), (90, 0), (90, 120), (90, 240), (0, 90)])
