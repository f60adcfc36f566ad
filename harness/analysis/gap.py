"""How much power could lie where the bench cannot reach."""

import math

import numpy as np

from harness.analysis.derived import EvaluationInputs, ratio_db
from harness.sphere.bands import WHOLE_SPHERE
from harness.sphere.directions import mean_spacing_deg
from harness.sphere.distribution import percentile
from harness.sphere.unreachable import Gap, edge_points, gaps, missing_share
from harness.uncertainty.budget import Term

_MOST_GROWTH = 30.0
_WIDE_CAP_DEG = 20.0
_HIDDEN_BEAM = 8.0  # a cap's mean against the side lobes, if it holds a beam 13 dB above them
_TELLING_SHARE = 0.25


def _carried_on(subject: EvaluationInputs, gap: Gap) -> float:
    """The edge's peak, or its mean carried on into a cap at the rate at which it was rising."""
    pattern, grid = subject.pattern, subject.pattern.grid
    edge, inner = pattern.power[gap.edge], pattern.measured & ~gap.edge
    edge_deg, gap_deg = grid.theta_deg[gap.edge].mean(), grid.theta_deg[gap.missing].mean()
    inside = edge_points(grid, inner, south=bool(gap_deg > edge_deg)) if inner.any() else gap.edge
    run_deg, inside_mean = abs(edge_deg - grid.theta_deg[inside].mean()), pattern.power[inside].mean()
    rise = edge.mean() / inside_mean if inside_mean > 0 and run_deg > 0 else 1.0
    log_growth = math.log(max(rise, 1)) * abs(gap_deg - edge_deg) / max(run_deg, 1e-9)
    return float(max(edge.max(), edge.mean() * math.exp(min(log_growth, math.log(_MOST_GROWTH)))))


def _hidden_beam(subject: EvaluationInputs, gap: Gap, mean: float) -> float:
    """A wide cap can swallow a whole beam, and leave only its side lobes round a quiet edge."""
    power, measured, theta_deg = (
        subject.pattern.power,
        subject.pattern.measured,
        subject.pattern.grid.theta_deg,
    )
    from_pole_deg = theta_deg if theta_deg[gap.missing].mean() < 90 else 180 - theta_deg
    radius_deg = float(from_pole_deg[measured].min())
    is_cap = from_pole_deg[gap.missing].max() < radius_deg
    middle = measured & (np.abs(theta_deg - 90) <= 30)
    if not (is_cap and radius_deg > _WIDE_CAP_DEG and middle.any() and power.max() > 4 * mean):
        return 0.0
    lobe = float(power[measured & (from_pole_deg <= 1.8 * radius_deg)].max())
    if lobe <= 2 * power[middle].mean():
        return 0.0
    return lobe * (_HIDDEN_BEAM if power[gap.edge].max() < lobe / 2 else 2)


def unreachable_term(subject: EvaluationInputs) -> tuple[Term | None, bool]:
    """The term, and whether a beam points into the gap."""
    pattern, weights, measurement = subject.pattern, subject.rule_weights, subject.measurement
    found = list(gaps(pattern.grid, pattern.measured, (weights != 0) | (measurement.band == WHOLE_SPHERE)))
    if not found:
        return None, False
    total = float(subject.weights @ pattern.power)
    mean = total / float(subject.weights.sum())
    least_area = (
        math.sin(math.radians(mean_spacing_deg(len(weights)) / 4)) ** 2
    )  # sin-theta gives a pole none
    doubt, highest, into_gap = 0.0, 0.0, False
    for gap in found:
        edge, area = pattern.power[gap.edge], float(np.abs(weights[gap.missing]).sum())
        fill = 0.0 if not area else mean if measurement.unreachable == "renormalise" else float(edge.mean())
        plausible = max(_carried_on(subject, gap), _hidden_beam(subject, gap, mean))
        doubt, highest = doubt + (area or least_area) * max(plausible - fill, fill), max(highest, plausible)
        if len(found) <= 2:  # a limit in phi leaves many small gaps, which are judged together
            into_gap |= edge.mean() > 2 * mean or (
                edge.max() >= 0.8 * pattern.power.max() and edge.max() > 3 * mean
            )
    into_gap |= doubt > _TELLING_SHARE * total and highest > 3 * mean
    share = missing_share(weights, pattern.measured)
    if subject.is_total:
        value_db = ratio_db(total + doubt, total)
    elif measurement.measure == "coverage":
        ends = (measurement.percentile + side * 50 * share for side in (1, -1))
        value_db = ratio_db(*(percentile(pattern.power, subject.weights, percent) for percent in ends)) / 2
    else:
        value_db = max(ratio_db(highest, subject.power), 0.0) if into_gap else 0.0
    return Term(
        "Unreachable points", value_db, "rectangular", effect="unreachable", note=f"{share:.2%} of the area"
    ), into_gap
