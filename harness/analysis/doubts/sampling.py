"""Doubts about the points: whether they are close enough, and reach far enough."""

from harness.analysis.doubts.findings import Findings
from harness.uncertainty.budget import DEFAULT_COVERAGE_FACTOR


def undersampled(findings: Findings) -> str | None:
    """The pattern has detail that the points cannot follow."""
    sampling = findings.measure.sampling
    if not sampling.undersampled:
        return None
    error_db = DEFAULT_COVERAGE_FACTOR * sampling.standard_db
    return (
        f"The grid is too coarse for this pattern: its error may be {error_db:.1f} dB or more "
        f"({sampling.basis}). {findings.measure.finer_points_advice()}"
    )


def beam_in_gap(findings: Findings) -> str | None:
    """The strongest part of the pattern is where the positioner cannot go."""
    if not findings.measure.beam_in_gap:
        return None
    return (
        "The beam points into the unreachable gap, where no policy can know the power. "
        "Turn the device over and measure again"
    )
