"""Doubts about the level of a result: figures that no antenna can have."""

from harness.analysis.doubts.findings import Findings
from harness.sphere.directions import decibels, linear

# A solver's pattern can integrate to this much more than the power that it was fed.
_LEAST_EFFICIENCY_SLACK_DB = 0.3


def impossible_efficiency(findings: Findings) -> str | None:
    """A passive antenna radiates more than it is fed, by more than the uncertainty explains."""
    pattern = findings.measure.pattern
    weights = findings.measure.point_weights
    uncertainty = findings.result.uncertainty
    if pattern.power_at_0_dbi is None or weights is None or uncertainty is None:
        return None
    # Of a partial sphere, this is only the part that was measured, so the whole is higher still.
    efficiency_db = decibels(float(weights @ pattern.power) / pattern.power_at_0_dbi)
    if efficiency_db <= max(uncertainty.expanded_db, _LEAST_EFFICIENCY_SLACK_DB):
        return None
    return (
        f"The efficiency is over 100 % ({100 * linear(efficiency_db):.0f} %), which no passive antenna has. "
        "The path loss or the cable loss is probably too high: check them, or calibrate again"
    )
