"""The summary for a terminal, in plain ASCII but for the user's own words."""

import textwrap
from collections.abc import Iterator, Sequence

from harness.analysis.outcome import Outcome
from harness.analysis.results import MeasurementResult, Uncertainty
from harness.analysis.verdicts import DECISION_RULES
from harness.report import wording
from harness.uncertainty.budget import Term

_WIDTH = 100
_MOST_IN_FULL = 3
_MOST_WARNINGS = 12


def table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
            if width
        )
        yield ("  " + "  ".join(cells)).rstrip()


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False
    )


def budget_table(terms: Sequence[Term]) -> Iterator[str]:
    yield from table(
        [row[:-1] for row in (wording.TERM_HEADINGS, *wording.term_rows(terms))], right=(2, 4, 5)
    )


def _budget(uncertainty: Uncertainty) -> Iterator[str]:
    yield from budget_table(uncertainty.terms)
    sums = (
        uncertainty.combined_db,
        uncertainty.coverage_factor,
        uncertainty.systematic_db,
        uncertainty.expanded_db,
    )
    yield "  " + wording.arithmetic(*sums)
    for term in uncertainty.terms:
        if term.source == "derived" and term.effect in ("sampling", "beam-search"):
            yield wrapped(f"{term.name}: {term.note}.", "  ")
    if uncertainty.budget or uncertainty.note:
        yield wrapped(
            (f"Budget: {uncertainty.budget}. " if uncertainty.budget else "") + uncertainty.note, "  "
        )


def _details(result: MeasurementResult, remark: str = "") -> Iterator[str]:
    yield ""
    value = wording.level(result.value, result.unit, 3)
    yield f"{wording.title(result)}: {value} {wording.expanded(result.uncertainty)}{remark}"
    yield from table(list(wording.facts(result)))
    if result.uncertainty:
        yield ""
        yield from _budget(result.uncertainty)


def _lines(outcome: Outcome) -> Iterator[str]:
    result = outcome.result
    yield result.name
    yield from [wording.SIMULATED] * result.simulated + [wording.UNFINISHED] * (result.status != "complete")
    if result.interpretation:
        yield wrapped("Read as: " + "; ".join(result.interpretation) + ".")
    for group in outcome.groups:
        results = [one.result for one in group]
        if len(results) == 1 or len(result.results) <= _MOST_IN_FULL:
            for one in results:
                yield from _details(one)
        else:
            least_sure = max(results, key=lambda one: one.uncertainty.expanded_db if one.uncertainty else 0)
            yield from _details(least_sure, f" (the least certain of {len(results)} frequencies)")
    yield ""
    warnings = wording.warnings(result)
    yield from (wrapped(f"Warning: {text}.") for text in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield f"There are {len(warnings) - _MOST_WARNINGS} more warnings in the report."
    yield from [""] * bool(warnings)
    yield "Simulated results" if result.simulated else "Results"
    yield from table(wording.summary_rows(result), right=(1, 2))
    if result.verdict:
        yield f"Verdict: {result.verdict.upper()} ({DECISION_RULES[result.decision]})"
    if result.chamber_time_s is not None:
        yield f"Chamber time: {wording.duration(result.chamber_time_s)}"


def summary(outcome: Outcome) -> str:
    return "\n".join(_lines(outcome))
