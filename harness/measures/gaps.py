"""How much power could lie where the positioner cannot go.

Each gap holds between no power and a ceiling. The ceiling is the strongest point of the gap's edge, or for
a polar cap the highest of the models in `harness.measures.caps`. A measure works out its result at both
ends, and the larger change is its uncertainty term.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harness.measures.caps import NOTHING, Cap, Ceiling
from harness.measures.pattern import MeasuredPattern
from harness.sphere.directions import Floats, Mask, linear, mean_spacing_deg
from harness.sphere.unreachable import Gap, gaps, missing_share

# Judgements, which `python -m tests.benchmarks caps` checks.
_BEAM_OVER_MEAN = 2.5  # less is no beam: a dipole's peak is 1.6 times its mean, and a patch's 4 or more
_BEAM_SHARE_OF_PEAK = linear(-1.0)  # a gap that cannot come this near the best point holds only a flank
_TELLING_SHARE = 0.12  # gaps that cannot add this share (0.5 dB) to the measured power hold no beam of note
_SKIRT_SHARE_OF_PEAK = linear(-6.0)  # an edge this near the best point may be the skirt of a beam
_RISE_PAST_EDGE = linear(3.0)  # of a beam that is cut off by a limit in phi


@dataclass(frozen=True, eq=False)
class GapAssessment:
    """What the measured points suggest of all the gaps together."""

    share: float  # of the area
    weights: Floats  # the rule's, with an area for each missing point
    most_power: Floats  # the pattern, with every gap at its ceiling
    highest_power: float  # in any one direction of any gap
    highest_separate_beam: float  # the same, but only of a beam whose skirt was not measured
    holds_beam: bool


def _is_polar_cap(pattern: MeasuredPattern, gap: Gap) -> bool:
    measured_deg = pattern.grid.theta_deg[pattern.measured]
    missing_deg = pattern.grid.theta_deg[gap.missing]
    return bool(missing_deg.min() > measured_deg.max() or missing_deg.max() < measured_deg.min())


def _highest(*ceilings: Ceiling) -> Ceiling:
    return Ceiling(max(one.mean for one in ceilings), max(one.peak for one in ceilings))


class _Ceilings(NamedTuple):
    """The most that one gap may hold, on each of three grounds."""

    edge: Ceiling  # as much everywhere as the best point of its edge
    skirt: Ceiling  # the rest of a beam whose skirt was measured
    separate: Ceiling  # a beam of which no part was measured


def _ceilings(pattern: MeasuredPattern, gap: Gap, areas: Floats, has_beam: bool) -> _Ceilings:
    edge_power = float(pattern.power[gap.edge].max())
    best_power = float(pattern.power.max())
    edge = Ceiling(edge_power, edge_power)
    # A weak edge is a side lobe, whose rise out of the null before it is no guide to the gap.
    is_skirt = edge_power >= _SKIRT_SHARE_OF_PEAK * best_power
    if not _is_polar_cap(pattern, gap):
        rise = _RISE_PAST_EDGE if has_beam and edge_power == best_power else 1.0
        return _Ceilings(edge, Ceiling(edge_power, rise * edge_power) if is_skirt else NOTHING, NOTHING)
    cap = Cap(pattern, gap, areas)
    return _Ceilings(
        edge, cap.skirt() if is_skirt else NOTHING, _highest(cap.behind_side_lobes(), cap.mirrored())
    )


def assess_gaps(pattern: MeasuredPattern, rule_weights: Floats, in_area: Mask) -> GapAssessment | None:
    """None if every point of the area was measured."""
    found = list(gaps(pattern.grid, pattern.measured, in_area))
    if not found:
        return None
    # sin-theta gives a pole no weight, but it still stands for a cap half a spacing in radius.
    pole_area = math.sin(math.radians(mean_spacing_deg(len(rule_weights)) / 4)) ** 2
    areas = np.where(rule_weights == 0, pole_area, np.abs(rule_weights))
    missing = in_area & ~pattern.measured
    measured_sum = float(rule_weights @ pattern.power)
    mean_power = measured_sum / float(rule_weights[pattern.measured].sum())
    best_power = float(pattern.power.max())

    most_power = pattern.power.copy()
    highest_power = 0.0
    highest_separate_beam = 0.0
    beam_sum = 0.0  # of area x power, over the gaps that may hold a beam
    for gap in found:
        ceilings = _ceilings(pattern, gap, areas, has_beam=best_power > _BEAM_OVER_MEAN * mean_power)
        ceiling = _highest(*ceilings)
        most_power[gap.missing] = ceiling.mean
        highest_power = max(highest_power, ceiling.peak)
        highest_separate_beam = max(highest_separate_beam, ceilings.separate.peak)
        beam_mean = max(ceilings.skirt.mean, ceilings.separate.mean)
        if beam_mean > _BEAM_OVER_MEAN * mean_power:
            beam_sum += float(areas[gap.missing].sum()) * beam_mean

    may_hold_the_peak = highest_power > _BEAM_SHARE_OF_PEAK * best_power
    may_hold_much = beam_sum > _TELLING_SHARE * measured_sum
    return GapAssessment(
        share=missing_share(rule_weights, pattern.measured),
        weights=np.where(missing, areas, rule_weights),
        most_power=most_power,
        highest_power=highest_power,
        highest_separate_beam=highest_separate_beam,
        holds_beam=may_hold_the_peak and may_hold_much,
    )
