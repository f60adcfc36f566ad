"""How much power could lie where the positioner cannot go.

Nothing was measured there, so every figure here is a judgement, tuned on arrays that point into a cap.
"""

import math
from dataclasses import dataclass

import numpy as np

from harness.measures.pattern import MeasuredPattern
from harness.sphere.directions import Floats, Mask, mean_spacing_deg
from harness.sphere.unreachable import Gap, edge_points, gaps, missing_share

_MOST_GROWTH = 30.0  # an extrapolated trend is never taken to rise by more than about 15 dB
_WIDE_CAP_DEG = 20.0  # a cap of a larger radius can hold a whole beam
_HIDDEN_BEAM_OVER_SIDE_LOBE = 8.0  # the cap's mean, if it holds a beam 13 dB above its side lobes
_TELLING_SHARE = 0.25  # an error of this share of the integral (1 dB) means that a beam is missing


@dataclass(frozen=True)
class GapAssessment:
    """What the measured points suggest of all the gaps together."""

    share: float  # of the area
    integral_error: float  # how far the sum of weight x power could be from the policy's
    highest_power: float  # the most that is plausible in any gap
    holds_beam: bool


def _extrapolate_into_cap(pattern: MeasuredPattern, gap: Gap) -> float:
    """The edge's mean, rising into the cap at the rate in dB per degree at which it rose to the edge."""
    grid = pattern.grid
    edge_power = float(pattern.power[gap.edge].mean())
    inner = pattern.measured & ~gap.edge
    if not inner.any():
        return edge_power
    edge_deg = grid.theta_deg[gap.edge].mean()
    gap_deg = grid.theta_deg[gap.missing].mean()
    before_edge = edge_points(grid, inner, south=bool(gap_deg > edge_deg))
    before_power = pattern.power[before_edge].mean()
    run_deg = abs(edge_deg - grid.theta_deg[before_edge].mean())
    if run_deg == 0 or not 0 < before_power < edge_power:
        return edge_power
    log_growth = math.log(edge_power / before_power) * abs(gap_deg - edge_deg) / run_deg
    return edge_power * math.exp(min(log_growth, math.log(_MOST_GROWTH)))


def _hidden_beam_power(pattern: MeasuredPattern, gap: Gap, mean_power: float) -> float:
    """The mean power of a wide cap that holds a whole beam, if side lobes round it suggest one; else 0."""
    power = pattern.power
    theta_deg = pattern.grid.theta_deg
    from_pole_deg = theta_deg if theta_deg[gap.missing].mean() < 90 else 180 - theta_deg
    radius_deg = float(from_pole_deg[pattern.measured].min())
    is_wide_cap = from_pole_deg[gap.missing].max() < radius_deg and radius_deg > _WIDE_CAP_DEG
    near_equator = pattern.measured & (np.abs(theta_deg - 90) <= 30)
    has_lobes = power.max() > 4 * mean_power
    if not (is_wide_cap and near_equator.any() and has_lobes):
        return 0.0
    side_lobe = float(power[pattern.measured & (from_pole_deg <= 1.8 * radius_deg)].max())
    if side_lobe <= 2 * power[near_equator].mean():
        return 0.0
    edge_is_in_a_null = power[gap.edge].max() < side_lobe / 2
    return side_lobe * (_HIDDEN_BEAM_OVER_SIDE_LOBE if edge_is_in_a_null else 2)


def _beam_lies_on_edge(pattern: MeasuredPattern, gap: Gap, mean_power: float) -> bool:
    edge = pattern.power[gap.edge]
    holds_the_peak = edge.max() >= 0.8 * pattern.power.max() and edge.max() > 3 * mean_power
    return bool(holds_the_peak or edge.mean() > 2 * mean_power)


def assess_gaps(
    pattern: MeasuredPattern, rule_weights: Floats, weights: Floats, in_area: Mask, policy: str
) -> GapAssessment | None:
    """None if every point of the area was measured. `weights` are those after the policy."""
    found = list(gaps(pattern.grid, pattern.measured, in_area))
    if not found:
        return None
    integral = float(weights @ pattern.power)
    mean_power = integral / float(weights.sum())
    # sin-theta gives a pole no weight, but it still stands for a cap half a spacing in radius.
    pole_area = math.sin(math.radians(mean_spacing_deg(len(weights)) / 4)) ** 2

    integral_error = 0.0
    highest_power = 0.0
    for gap in found:
        area = float(np.abs(rule_weights[gap.missing]).sum())
        filled_power = mean_power if policy == "renormalise" else float(pattern.power[gap.edge].mean())
        if area == 0:
            area = pole_area
            filled_power = 0.0
        plausible_power = max(
            float(pattern.power[gap.edge].max()),
            _extrapolate_into_cap(pattern, gap),
            _hidden_beam_power(pattern, gap, mean_power),
        )
        # The truth lies between no power and the plausible power.
        integral_error += area * max(plausible_power - filled_power, filled_power)
        highest_power = max(highest_power, plausible_power)

    # There are at most two caps. A limit in phi leaves many small gaps, which are judged only together.
    on_an_edge = len(found) <= 2 and any(_beam_lies_on_edge(pattern, gap, mean_power) for gap in found)
    much_is_missing = integral_error > _TELLING_SHARE * integral and highest_power > 3 * mean_power
    return GapAssessment(
        share=missing_share(rule_weights, pattern.measured),
        integral_error=integral_error,
        highest_power=highest_power,
        holds_beam=on_an_edge or much_is_missing,
    )
