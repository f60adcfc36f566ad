"""Warnings about where a run's readings came from: the journal, and the instruments that served."""

from collections.abc import Iterator

from harness.analysis.doubts.journal import describe_edits
from harness.runfolder.history import History


def provenance_warnings(history: History) -> Iterator[str]:
    """Edits that touch no reading, which raise no doubt; and instruments that were exchanged."""
    harmless_edits = [edit.text for edit in history.edits if not edit.may_affect_readings]
    if harmless_edits:
        yield f"{describe_edits(harmless_edits)}. No reading is stored there"
