"""How far a peak, or a coverage, may be from the truth because of the points that were measured."""

from dataclasses import replace

import numpy as np
import pytest

from harness.measures.beam_peak import BeamPeak
from harness.sphere.directions import decibels, unit_vectors
from harness.sphere.peak_search import search_peak
from harness.sphere.ring_grids import constant_step
from harness.sphere.scattered_grids import charged_particle
from tests.beams import aimed, array, dipole, dish, measure_of, patch


def aims_deg(count):
    rng = np.random.default_rng(3)
    return zip(rng.uniform(20, 160, count), rng.uniform(0, 360, count), strict=True)


@pytest.mark.parametrize("size_wavelengths", [8, 4, None])
def test_a_searched_peak_of_a_dish_is_known_closely(size_wavelengths):
    measure = measure_of(
        "beam-peak", aimed(dish(8), 71, 40), constant_step(15), (0, 180), size_wavelengths, True
    )
    assert not measure.sampling.undersampled
    assert -decibels(measure.power) <= measure.sampling_term().value_db < 0.8  # the true peak is 1


@pytest.mark.parametrize("size_wavelengths", [8.5, 4.25, None])
def test_a_search_that_ends_on_a_side_lobe_is_flagged(size_wavelengths):
    antenna = aimed(array(12, 12), 75, 15)  # midway between four points of the grid
    coarse = measure_of("beam-peak", antenna, constant_step(30))
    searched = {}

    def read(direction):
        return searched.setdefault(direction, float(antenna(unit_vectors(*direction))))

    side_lobe = (89.0, 15.0)  # the first is asin(3 / 12) = 14 degrees from the beam, and 13 dB down
    search_peak([side_lobe], np.array([read(side_lobe)]), spacing_deg=7, measure=read)
    pattern = replace(coarse.pattern, searched=searched)
    measure = BeamPeak(pattern, replace(coarse.measurement, search=True), size_wavelengths)
    assert decibels(measure.power) == pytest.approx(-13.2, abs=0.3)
    assert measure.sampling.undersampled


def test_a_grid_that_misses_a_beam_is_flagged_though_the_size_is_understated():
    measure = measure_of("beam-peak", aimed(dish(8), 82.5, 7.5), constant_step(15), size_wavelengths=2)
    assert -decibels(measure.power) > 10
    assert measure.sampling.undersampled


def test_a_total_says_when_its_directivity_may_be_low():
    antenna = aimed(array(8, 8), 82.5, 7.5)  # midway between four points of the coarser grid
    (caveat,) = measure_of("trp", antenna, constant_step(15)).warnings()
    assert "best grid point" in caveat
    assert not list(measure_of("trp", antenna, constant_step(3)).warnings())


@pytest.mark.parametrize("antenna", [dipole, patch])
def test_a_broad_pattern_has_no_caveat_on_a_coarse_grid(antenna):
    for aim_deg in aims_deg(5):
        assert not list(
            measure_of("trp", aimed(antenna, *aim_deg), constant_step(30), (0, 180), 4).warnings()
        )


def test_the_coverage_of_a_smooth_pattern_is_covered_and_not_flagged():
    for aim_deg in aims_deg(5):
        measure = measure_of("coverage", aimed(patch, *aim_deg), charged_particle(140))
        error_db = abs(decibels(measure.power * 16))  # the median is at 90 degrees from the beam: (1 / 2)^4
        assert not measure.sampling.undersampled
        assert error_db <= 1.96 * measure.sampling.standard_db
