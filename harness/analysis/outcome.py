"""A whole job's result: every measurement, the averages over frequency, and the verdict on them all."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harness.analysis.evaluation import Evaluated
from harness.analysis.results import Average, Result
from harness.analysis.verdicts import Grounds, judge, worst
from harness.runfolder.resolved_plan import Limits

Group = list[Evaluated]  # one measurement, at each of its frequencies
AuditRecord = dict[str, list[tuple[str, str]]]  # rows of a label and a text, under headings


@dataclass(frozen=True)
class Outcome:
    """A result, with what the reports show beside it."""

    result: Result
    groups: list[Group]
    record: AuditRecord = field(default_factory=dict)
    documents: dict[str, Any] = field(default_factory=dict)  # the plan and the bench, by heading


def has_average(group: Group) -> bool:
    """Whether a measurement has an average over its frequencies."""
    return len(group) > 1 or group[0].measurement.average_limits != Limits()


def grounds_of_average(group: Group) -> Grounds:
    """The frequencies share their equipment, so averaging does not shrink the uncertainty."""
    return Grounds(
        decision=group[0].grounds.decision,
        expanded_db=max(one.grounds.expanded_db for one in group),
        doubt_codes=frozenset(code for one in group for code in one.grounds.doubt_codes),
    )


def _average(group: Group) -> Average:
    """The mean of the powers: arithmetic in mW for TRP, and harmonic for TRS (TS 38.161 6.2.1, 7.2.1)."""
    first = group[0]
    quantity = first.pattern.quantity
    grounds = grounds_of_average(group)
    levels = [one.result.value for one in group if one.result.value is not None]
    value = None
    if len(levels) == len(group):
        value = quantity.level(statistics.fmean(map(quantity.power, levels)))
    limits = first.measurement.average_limits
    return Average(
        name=first.result.name,
        measure=first.result.measure,
        value=value,
        unit=first.result.unit,
        expanded_db=None if value is None else grounds.expanded_db,
        limits=limits,
        verdict=judge(value, limits, grounds),
    )


def _without_verdict(one: Evaluated) -> Evaluated:
    return replace(one, result=replace(one.result, verdict=None))


def conclude(heading: Result, groups: Sequence[Group]) -> tuple[Result, list[Group]]:
    """Adds the results, the averages and the verdict to `heading`. An unfinished run has no verdicts."""
    averages = [_average(group) for group in groups if has_average(group)]
    if heading.status != "complete":
        groups = [[_without_verdict(one) for one in group] for group in groups]
        averages = [replace(average, verdict=None) for average in averages]
    results = [one.result for group in groups for one in group]
    verdicts = [result.verdict for result in results] + [average.verdict for average in averages]
    return replace(heading, results=results, averages=averages, verdict=worst(verdicts)), list(groups)
