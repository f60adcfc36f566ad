"""One measurement of one pattern: its value, uncertainty and verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from harness.analysis import derived
from harness.analysis.cautions import cautions
from harness.analysis.derived import TOTALS, EvaluationInputs
from harness.analysis.gap import unreachable_term
from harness.analysis.results import Alternative, MeasurementResult, Peak, Uncertainty
from harness.analysis.verdicts import INCONCLUSIVE, judge
from harness.analysis.weighting import Layout, final_weights, layout_of, rule_weights
from harness.measures.pattern import MeasuredPattern
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.bands import WHOLE_SPHERE
from harness.sphere.directions import Floats, SphereError, decibels, linear
from harness.sphere.distribution import percentile
from harness.sphere.quadrature import choose_rule, fitting_rules
from harness.sphere.unreachable import POLICIES
from harness.uncertainty.budget import SYSTEMATIC, Budget, Term, combine
from harness.uncertainty.sampling import SamplingUncertainty

_MOST_POINTS_FOR_CELL_RULES = 5_000
_CELL_RULES = ("jacobian", "jacobian-4pi", "voronoi")
_NO_SIGNAL_MARGIN_DB = 1.0
_NO_BUDGET = Budget("", ())


@dataclass(frozen=True, eq=False)
class Evaluated:
    """`weights` is None for an unfinished pattern."""

    result: MeasurementResult
    pattern: MeasuredPattern
    measurement: Measurement
    weights: Floats | None
    doubtful: bool = False
    guard_db: float = 0.0


def name_of(measurement: Measurement, quantity: str) -> str:
    label = "gain" if quantity == "gain" else quantity.upper()
    band = "" if measurement.band == WHOLE_SPHERE else ", theta {:g} to {:g}".format(*measurement.band)
    return measurement.name or {
        "beam-peak": f"Peak {label}",
        "coverage": f"{label} at {measurement.percentile:g} %",
        "efficiency": f"Efficiency{band}",
    }.get(measurement.measure, measurement.measure.upper() + band)


def combining(pattern: MeasuredPattern, measurement: Measurement) -> float:
    """FR2 takes a direction's EIS as the mean over two polarisations, which is 3 dB off their sum."""
    averaged = (
        pattern.quantity.name == "eis"
        and measurement.eis_combining == "average"
        and measurement.measure not in TOTALS
    )
    return 0.5 if averaged else 1.0


def _strongest(pattern: MeasuredPattern, measurement: Measurement) -> tuple[float, Peak | None]:
    grid = pattern.grid
    best = int(np.argmax(np.where(grid.within(*measurement.band), pattern.power, -1)))
    candidates = {(float(grid.theta_deg[best]), float(grid.phi_deg[best])): float(pattern.power[best])}
    candidates |= pattern.searched if measurement.search else {}
    direction, power = max(candidates.items(), key=lambda candidate: candidate[1])
    level = pattern.quantity.level(power * combining(pattern, measurement))
    return power, None if level is None else Peak(level, *direction)


def _linear_result(pattern: MeasuredPattern, measurement: Measurement, weights: Floats) -> float:
    if measurement.measure == "coverage":
        return percentile(pattern.power, weights, measurement.percentile)
    if measurement.measure == "beam-peak":
        return _strongest(pattern, measurement)[0]
    return float(weights @ pattern.power)


def _alternatives(
    pattern: MeasuredPattern, measurement: Measurement, layout: Layout, own_rule: str
) -> Iterator[Alternative]:
    in_area = (rule_weights(layout, own_rule, measurement.band) != 0) | (measurement.band == WHOLE_SPHERE)
    policies = POLICIES if np.any(in_area & ~pattern.reachable) else (measurement.unreachable,)
    for rule in fitting_rules(layout.grid):
        if rule in _CELL_RULES and rule != own_rule and len(pattern.grid) > _MOST_POINTS_FOR_CELL_RULES:
            continue
        for policy in policies:
            try:
                weights = final_weights(layout, rule, measurement.band, policy)
            except SphereError:
                continue
            power = _linear_result(pattern, measurement, weights) * combining(pattern, measurement)
            yield Alternative(rule, policy, pattern.quantity.level(power))


def _uncertainty(subject: EvaluationInputs, sampling: SamplingUncertainty, cap: Term | None) -> Uncertainty:
    measurement, budget = subject.measurement, subject.measurement.budget or _NO_BUDGET
    if measurement.measure == "beam-peak":
        first = Term(
            "Beam peak shortfall",
            1.96 * sampling.standard_db,
            SYSTEMATIC,
            effect="beam-search",
            note=sampling.basis,
        )
    else:
        first = Term("Sampling", sampling.standard_db, "actual", effect="sampling", note=sampling.basis)
    if cause := budget.unfit_for(measurement.measure, subject.pattern.frequency_hz):
        raise SphereError(cause)
    own = [first, *([cap] if cap else []), *derived.other_terms(subject)]
    terms = budget.terms_for(measurement.measure, subject.pattern.frequency_hz, own)
    total = combine(terms, budget.coverage_factor)
    note = "These are a standard's example figures, not this chamber's." if budget.example else ""
    if measurement.budget is None:
        note = "No budget was given, so the equipment's share is left out: the true uncertainty is larger."
    return Uncertainty(
        total.combined_db,
        total.expanded_db,
        total.systematic_db,
        budget.coverage_factor,
        sampling.standard_db,
        sampling.undersampled,
        budget.name or None,
        note,
        terms,
    )


def evaluate(
    pattern: MeasuredPattern,
    measurement: Measurement,
    size_wavelengths: float | None,
    decision: str,
    finished: bool = True,
    with_alternatives: bool = True,
) -> Evaluated:
    """Raises SphereError if the rule, the policy or the budget does not suit the pattern."""
    layout, evidence = layout_of(pattern.grid, pattern.measured, pattern.reachable), pattern.evidence
    rule = choose_rule(layout.grid, measurement.quadrature)
    strongest, peak = _strongest(pattern, measurement)
    result = MeasurementResult(
        name=name_of(measurement, pattern.quantity.name),
        measure=measurement.measure,
        quantity=pattern.quantity.name,
        frequency_hz=pattern.frequency_hz,
        value=None,
        unit="dB" if pattern.quantity.name == "gain" else "dBm",
        points=int(pattern.measured.sum()) + len(pattern.searched) * measurement.search,
        readings=pattern.readings + pattern.search_readings * measurement.search,
        grid=pattern.grid.description,
        quadrature=rule,
        unreachable=measurement.unreachable,
        band_deg=measurement.band,
        percentile=measurement.percentile if measurement.measure == "coverage" else None,
        limits=measurement.limits,
        peak=peak,
        planned_points=pattern.planned_points,
        warnings=[*evidence.doubts, *evidence.warnings],
    )
    if not finished:
        return Evaluated(result, pattern, measurement, None)
    weights = final_weights(layout, rule, measurement.band, measurement.unreachable)
    power = _linear_result(pattern, measurement, weights)
    value = pattern.quantity.level(power * combining(pattern, measurement))
    if value is None:
        warnings = ["No power was found, so there is no result", *result.warnings]
        return Evaluated(
            replace(result, verdict=INCONCLUSIVE, warnings=warnings), pattern, measurement, weights, True
        )

    before_policy, whole = rule_weights(layout, rule, measurement.band), measurement.band == WHOLE_SPHERE
    subject = EvaluationInputs(
        pattern, measurement, layout, rule, before_policy, weights, power, size_wavelengths
    )
    sampling, (cap, into_gap) = derived.sampling_error(subject), unreachable_term(subject)
    uncertainty, margin_db = _uncertainty(subject, sampling, cap), derived.noise_margin_db(subject)
    guarded = decision == "guard-band"
    doubtful = bool(evidence.doubts) or (margin_db is not None and margin_db < _NO_SIGNAL_MARGIN_DB)
    guard_db = (
        (math.inf if sampling.undersampled or into_gap else uncertainty.expanded_db) if guarded else 0.0
    )
    mean = float(weights @ pattern.power)
    feed = (
        1.0
        if pattern.quantity.name == "gain"
        else evidence.feed_dbm is not None and linear(evidence.feed_dbm)
    )
    missing = ~pattern.reachable & ((before_policy != 0) | whole)
    result = replace(
        result,
        value=value,
        verdict=judge(value, measurement.limits, guard_db, doubtful),
        directivity_dbi=decibels(strongest / mean) if whole and mean > 0 else None,
        gain_dbi=decibels(strongest / feed) if feed and strongest else None,
        efficiency_db=decibels(mean / feed) if feed and whole else None,
        stated_value=pattern.quantity.level(evidence.stated_power or 0),
        filled=list(
            zip(pattern.grid.theta_deg[missing].tolist(), pattern.grid.phi_deg[missing].tolist(), strict=True)
        ),
        alternatives=list(_alternatives(pattern, measurement, layout, rule))
        if with_alternatives and measurement.measure != "beam-peak"
        else [],
        warnings=[*evidence.doubts, *cautions(subject, uncertainty, sampling, into_gap), *evidence.warnings],
        uncertainty=uncertainty,
    )
    return Evaluated(result, pattern, measurement, weights, doubtful, guard_db)
