"""Doubts about the device: whether it was on, and stayed as it was."""

from harness.analysis.derived_terms import noise_margin_db
from harness.measures.base import Measure

NO_SIGNAL_MARGIN_DB = 1.0


def changed(measure: Measure) -> str | None:
    """The reference direction did not stay the same."""
    return next(iter(measure.pattern.evidence.doubts), None)


def at_noise_floor(measure: Measure) -> str | None:
    """The result is what a silent device would give."""
    margin_db = noise_margin_db(measure)
    if margin_db is None or margin_db >= NO_SIGNAL_MARGIN_DB:
        return None
    return f"The result is only {margin_db:.1f} dB above the noise floor. Is the device transmitting?"
