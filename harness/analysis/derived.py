"""Uncertainty terms that the measurement itself can give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.analysis.weighting import Layout, sampling_estimator
from harness.measures.pattern import MeasuredPattern
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.bands import WHOLE_SPHERE, band_share
from harness.sphere.directions import DB_PER_RELATIVE_ERROR, Floats, decibels, mean_spacing_deg
from harness.sphere.distribution import percentile
from harness.uncertainty.budget import SYSTEMATIC, Term
from harness.uncertainty.sampling import UNDERSAMPLED_DB, SamplingUncertainty

TOTALS = ("trp", "trs", "efficiency")
_SEARCHED_SHORTFALL_DB = 0.5  # what the search holds in 95 % of orientations
_LARGEST_TERM_DB = 20.0


@dataclass(frozen=True, eq=False)
class EvaluationInputs:
    """One measurement of one pattern. `weights` are after the policy, and `power` is the linear result."""

    pattern: MeasuredPattern
    measurement: Measurement
    layout: Layout
    rule: str
    rule_weights: Floats
    weights: Floats
    power: float
    size_wavelengths: float | None

    @property
    def is_total(self) -> bool:
        return self.measurement.measure in TOTALS

    @property
    def independent_points(self) -> float:
        """How many readings share the result, so that their random errors average down."""
        if not self.is_total:
            return 1.0
        shares = self.weights * self.pattern.power / self.power
        return 1 / float(shares @ shares)


def ratio_db(high: float, low: float) -> float:
    return min(decibels(high / low), _LARGEST_TERM_DB) if low > 0 else _LARGEST_TERM_DB


def _peak_shortfall(subject: EvaluationInputs) -> SamplingUncertainty:
    """From a Gaussian beam as narrow as the device's size, or else its directivity, allows."""
    pattern = subject.pattern
    if subject.size_wavelengths:
        width_deg, basis = 50.8 / subject.size_wavelengths, "the stated size"
    else:
        directivity = subject.power / float(subject.weights @ pattern.power)
        width_deg, basis = math.sqrt(8_000 / directivity), "the directivity (no size was given)"
    spacing_deg = mean_spacing_deg(len(pattern.grid))
    shortfall_db = min(12 * (0.4 * spacing_deg / width_deg) ** 2, _LARGEST_TERM_DB)
    if subject.measurement.search and spacing_deg <= 1.6 * width_deg:
        shortfall_db = min(shortfall_db, _SEARCHED_SHORTFALL_DB)
    basis = f"for a beam {width_deg:.0f} degrees wide, from {basis}"
    return SamplingUncertainty(shortfall_db / 1.96, shortfall_db > 2 * UNDERSAMPLED_DB, basis)


def _percentile_error(subject: EvaluationInputs) -> SamplingUncertainty:
    """Only cells that the level's contour crosses can be counted on the wrong side of it."""
    pattern, weights, percent = subject.pattern, subject.weights, subject.measurement.percentile
    above = pattern.power[pattern.measured] > subject.power
    on_contour = (above[subject.layout.neighbours[:, :4]] != above[:, None]).any(axis=1)
    doubt = (
        100 * 0.4 * max(float(np.linalg.norm(weights[pattern.measured][on_contour])), float(weights.max()))
    )
    low, high = (percentile(pattern.power, weights, percent + side * doubt) for side in (-1, 1))
    standard_db = ratio_db(high, low) / 2
    return SamplingUncertainty(
        standard_db, standard_db > UNDERSAMPLED_DB, "from the cells on the percentile's contour"
    )


def sampling_error(subject: EvaluationInputs) -> SamplingUncertainty:
    if not subject.is_total:
        return (_peak_shortfall if subject.measurement.measure == "beam-peak" else _percentile_error)(subject)
    estimator = sampling_estimator(subject.layout, subject.rule, subject.size_wavelengths)
    partial = subject.measurement.band != WHOLE_SPHERE
    return estimator(subject.pattern.power[subject.pattern.measured], subject.weights if partial else None)


def _positioning_db(subject: EvaluationInputs, errors: Floats) -> float:
    """Each read-back error times the pattern's slope there, summed as it fell and as if at random."""
    pattern, near = subject.pattern, subject.layout.neighbours
    measured = pattern.measured
    vectors, power = pattern.grid.vectors[measured], pattern.power[measured]
    steps = vectors[near] - vectors[:, None]
    steps -= vectors[:, None] * np.einsum("nki,ni->nk", steps, vectors)[..., None]
    slopes = np.einsum("nik,nk->ni", np.linalg.pinv(steps, 1e-3), power[near] - power[:, None])
    changes = subject.weights[measured] * np.sum(slopes * errors[measured], axis=1)
    return DB_PER_RELATIVE_ERROR * math.hypot(changes.sum(), float(np.linalg.norm(changes))) / subject.power


def noise_margin_db(subject: EvaluationInputs) -> float | None:
    """How far the result is above what a silent device would give."""
    noise = subject.pattern.evidence.noise_power
    if noise is None:
        return None
    floor = noise * (float(subject.weights.sum()) if subject.is_total else 1)
    return decibels(subject.power / floor) if floor > 0 else math.inf


def bound_effect_db(subject: EvaluationInputs) -> float | None:
    """How much better the sensitivity would be if every bound were met exactly."""
    pattern, hidden = subject.pattern, subject.pattern.evidence.bound_power
    if hidden is None or not hidden.any():
        return None
    best = pattern.power + hidden
    if subject.measurement.measure == "coverage":
        return ratio_db(percentile(best, subject.weights, subject.measurement.percentile), subject.power)
    return max(
        ratio_db(float(subject.weights @ best if subject.is_total else best.max()), subject.power), 0.0
    )


def other_terms(subject: EvaluationInputs) -> Iterator[Term]:
    evidence, averaging = subject.pattern.evidence, math.sqrt(subject.independent_points)
    bias_db = decibels(float(subject.rule_weights.sum()) / band_share(subject.measurement.band))
    if subject.is_total and abs(bias_db) > 1e-6:
        note = f"{subject.rule} reads an isotropic source {bias_db:+.3f} dB off"
        yield Term("Quadrature bias", abs(bias_db), SYSTEMATIC, effect="rule-bias", note=note)
    if (margin_db := noise_margin_db(subject)) is not None:
        note = f"{margin_db:.1f} dB under the result" if margin_db < 150 else "none was seen"
        yield Term(
            "Noise floor", ratio_db(1, 1 - 10 ** (-margin_db / 10)), SYSTEMATIC, effect="noise", note=note
        )
    if evidence.repeatability_db is not None:
        note = (
            f"{evidence.repeatability_db:.3f} dB a direction"
            + f", over {averaging**2:.0f} effective points" * subject.is_total
        )
        yield Term(
            "Repeatability",
            evidence.repeatability_db / averaging,
            "actual",
            effect="repeatability",
            note=note,
        )
    if evidence.drift_db is not None:
        note = "the reference direction's greatest change"
        drift_db = max(evidence.drift_db, (evidence.step_db or 0) / 2)  # a search cannot see less
        yield Term("Drift", min(drift_db, _LARGEST_TERM_DB), "rectangular", effect="drift", note=note)
    if evidence.pointing_errors is not None and subject.is_total:
        worst_deg = math.degrees(float(np.linalg.norm(evidence.pointing_errors, axis=1).max()))
        value_db = _positioning_db(subject, evidence.pointing_errors) if worst_deg > 1e-6 else 0.0
        yield Term(
            "Positioning",
            value_db,
            "actual",
            effect="positioning",
            note=f"read-back within {worst_deg:.2f} degrees",
        )
    if evidence.hole_share:
        most = subject.power + evidence.hole_share * float(subject.pattern.power.max())
        yield Term(
            "Filled holes",
            ratio_db(most, subject.power),
            "rectangular",
            note=f"{evidence.hole_share:.2%} of the area",
        )
    if evidence.step_db:
        # Each threshold is rounded up by as much as a step, and those of an even pattern all alike.
        half_db = evidence.step_db / 2
        yield Term(
            "Sensitivity step, mean",
            half_db,
            SYSTEMATIC,
            effect="sensitivity-step",
            note="the result reads high",
        )
        yield Term("Sensitivity step, spread", half_db, "rectangular", effect="sensitivity-step")
    if (hidden_db := bound_effect_db(subject)) is not None:
        yield Term(
            "Nulls beyond the tester's level", hidden_db, SYSTEMATIC, note="counted as no sensitivity at all"
        )
