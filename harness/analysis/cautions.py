"""What the reader of a result must be warned of."""

import re
from collections.abc import Iterator

import numpy as np

from harness.analysis.derived import EvaluationInputs, bound_effect_db, noise_margin_db
from harness.analysis.results import Uncertainty
from harness.sphere.directions import decibels, mean_spacing_deg
from harness.sphere.spectrum import band_limit
from harness.uncertainty.sampling import SamplingUncertainty

_LOW_NOISE_MARGIN_DB = 10.0
_EFFICIENCY_SLACK_DB = 0.3
_STATED_SLACK_DB = 1.0
_NAMES_OF_EFFECTS = {
    "sampling": r"sampling|\bgrid\b",
    "drift": "drift",
    "noise": "noise",
    "repeatability": "repeatab",
}


def _finer_grid(subject: EvaluationInputs) -> str:
    step_deg, hint = mean_spacing_deg(len(subject.pattern.grid)) / 1.5, "the device's size would tell more"
    if subject.size_wavelengths:
        step_deg = min(step_deg, 360 / band_limit(subject.size_wavelengths))
        hint = "ota-harness advise finds the cheapest grid"
    step = next((step for step in (30, 20, 15, 12, 10, 7.5, 6, 5, 4, 3, 2, 1) if step <= step_deg), 1)
    return f"Use a finer grid, such as {step:g} degree steps; {hint}"


def _of_the_level(subject: EvaluationInputs) -> Iterator[str]:
    evidence = subject.pattern.evidence
    feed_dbm = 0.0 if subject.pattern.quantity.name == "gain" else evidence.feed_dbm
    if (
        feed_dbm is not None
        and subject.is_total
        and decibels(subject.power) > feed_dbm + _EFFICIENCY_SLACK_DB
    ):
        yield (
            "The efficiency is over 100 %, which no passive antenna has. Check the calibration and cable loss"
        )
    if (
        evidence.stated_power
        and abs(gap_db := decibels(subject.power / evidence.stated_power)) > _STATED_SLACK_DB
    ):
        yield f"The pattern's total is {gap_db:+.1f} dB from the power that the file states"
    if (margin_db := noise_margin_db(subject)) is not None and margin_db < _LOW_NOISE_MARGIN_DB:
        yield f"The result is only {margin_db:.1f} dB above the noise floor. Is the device transmitting?"
    if evidence.bound_power is not None and (hidden_db := bound_effect_db(subject)) is not None:
        yield (
            f"In {np.count_nonzero(evidence.bound_power)} direction(s) a polarisation failed even at the "
            "tester's highest level, so its EIS is only a bound. "
            f"The true result could be better by up to {max(hidden_db, 0.001):.3f} dB"
        )


def _of_double_counting(uncertainty: Uncertainty) -> Iterator[str]:
    derived = {term.effect for term in uncertainty.terms if term.source == "derived" and term.counted}
    unmarked = [term.name for term in uncertainty.terms if term.source == "declared" and not term.effect]
    for name in unmarked:
        for effect, words in _NAMES_OF_EFFECTS.items():
            if effect in derived and re.search(words, name, re.I):
                yield (
                    f"The budget's {name!r} is counted beside this run's own {effect} term. "
                    f"If they are the same thing, give it effect: {effect}"
                )


def cautions(
    subject: EvaluationInputs, uncertainty: Uncertainty, sampling: SamplingUncertainty, into_gap: bool
) -> Iterator[str]:
    if sampling.undersampled:
        yield (
            f"The grid is too coarse for this pattern: its error may be {1.96 * sampling.standard_db:.1f} dB "
            f"or more ({sampling.basis}). {_finer_grid(subject)}"
        )
    if sampling.size_too_small:
        yield (
            "The pattern has more detail than a device of the stated size can radiate, "
            "so a larger size was assumed"
        )
    if into_gap:
        yield (
            "The beam points into the unreachable gap, where no policy can know the power. "
            "Turn the device over and measure again"
        )
    yield from _of_the_level(subject)
    yield from _of_double_counting(uncertainty)
