"""Doubts about the device: whether it was on, and stayed as it was."""

from harness.analysis.derived_terms import noise_margin_db
from harness.analysis.doubts.findings import Findings

NO_SIGNAL_MARGIN_DB = 1.0
NO_POWER = "No power was found, so there is no result. Check that the device is on, and the cables"


def changed(findings: Findings) -> str | None:
    """The reference direction did not stay the same."""
    return next(iter(findings.evidence.doubts), None)


def no_signal(findings: Findings) -> str | None:
    """The result is what a silent device would give."""
    margin_db = noise_margin_db(findings.measure)
    if margin_db is None or margin_db >= NO_SIGNAL_MARGIN_DB:
        return None
    return f"The result is only {margin_db:.1f} dB above the noise floor. Is the device transmitting?"
