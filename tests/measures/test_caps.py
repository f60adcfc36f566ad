"""The unreachable cap: its uncertainty term, and whether a beam in it is noticed."""

import numpy as np
import pytest

from harness.sphere.directions import decibels
from harness.sphere.ring_grids import constant_step
from tests.beams import aimed, array, dipole, dish, measure_of, patch

GRID = constant_step(7.5)


def cap_term_db(measure):
    return next(term.value_db for term in measure.own_terms() if term.effect == "unreachable")


@pytest.mark.parametrize("kind", ["trp", "beam-peak"])
@pytest.mark.parametrize(
    ("antenna", "reach_deg"),
    [
        pytest.param(aimed(patch, 180), (0, 135), id="broad"),
        pytest.param(aimed(array(4, 4), 170), (0, 150), id="skirt"),
        pytest.param(aimed(array(8, 8), 180), (0, 150), id="edge in a null"),
        pytest.param(aimed(array(8, 8), 10, 20), (45, 180), id="north, side lobes"),
        pytest.param(aimed(dish(3), 178), (0, 150), id="ring side lobes"),
    ],
)
def test_a_beam_in_the_cap_is_noticed_and_covered(kind, antenna, reach_deg):
    measure = measure_of(kind, antenna, GRID, reach_deg, search=kind == "beam-peak")
    vectors, weights = np.asarray(GRID.vectors), measure.rule_weights
    truth = weights @ antenna(vectors) if kind == "trp" else 1.0  # each antenna's peak is 1
    assert measure.beam_in_gap
    # A rectangular term expands by 1.96 / sqrt 3.
    assert 0 < decibels(truth / measure.power) <= 1.13 * cap_term_db(measure)


def test_the_second_beam_of_an_array_with_no_reflector_is_noticed():
    measure = measure_of("trp", array(8, 8, reflector=False), GRID, (0, 150))
    assert measure.beam_in_gap
    # Nearly half of the power is in the cap, which is nearly 3 dB.
    assert 2 < cap_term_db(measure) < 4


@pytest.mark.parametrize("kind", ["trp", "beam-peak", "coverage"])
@pytest.mark.parametrize(
    ("antenna", "theta_max_deg"),
    [(dipole, 165), (aimed(patch, 120), 165), (patch, 135), (aimed(array(4, 4), 30), 150)],
)
def test_a_harmless_cap_raises_nothing(kind, antenna, theta_max_deg):
    measure = measure_of(kind, antenna, constant_step(15), (0, theta_max_deg))
    assert not measure.beam_in_gap
    assert cap_term_db(measure) < 0.2


def test_a_broad_beam_over_one_missing_point_is_no_doubt_but_has_a_term():
    measure = measure_of("beam-peak", aimed(patch, 180), constant_step(15), (0, 165), search=True)
    assert not measure.beam_in_gap
    # At 15 degrees from its peak, the patch is 40 log10((1 + cos 15) / 2) = -0.30 dB.
    assert cap_term_db(measure) == pytest.approx(0.30, abs=0.05)


def test_a_search_that_passes_over_the_peak_beside_the_cap_raises_nothing():
    measure = measure_of("beam-peak", aimed(array(4, 4), 144), constant_step(15), (0, 150), search=True)
    assert not measure.beam_in_gap
    assert cap_term_db(measure) == 0
