"""Doubts about the journal: whether the readings are as the instruments gave them."""

from collections.abc import Sequence

from harness.analysis.doubts.findings import Findings

_MAX_EDITS_NAMED = 5


def describe_edits(edits: Sequence[str]) -> str:
    """The start of a message, which names the first few edits."""
    text = "journal.jsonl is not as it was written: " + "; ".join(edits[:_MAX_EDITS_NAMED])
    if len(edits) > _MAX_EDITS_NAMED:
        text += f"; and {len(edits) - _MAX_EDITS_NAMED} more"
    return text


def edited(findings: Findings) -> str | None:
    """A record that could hold a reading was changed, added or deleted."""
    edits = findings.measure.pattern.evidence.journal_edits
    if not edits:
        return None
    return (
        f"{describe_edits(edits)}. The file was edited or damaged, so the readings may not be what was "
        "measured. Put the original file back, or measure again"
    )
