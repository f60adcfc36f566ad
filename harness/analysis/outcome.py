"""A whole job's result, with what the reports show beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harness.analysis.evaluation import Evaluated
from harness.analysis.results import Average, Result
from harness.analysis.verdicts import judge, worst
from harness.runfolder.resolved_plan import Limits
from harness.sphere.directions import linear


@dataclass(frozen=True)
class Outcome:
    """`groups` holds each measurement's frequencies. `record` holds an auditor's facts, by heading."""

    result: Result
    groups: list[list[Evaluated]]
    record: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    documents: dict[str, Any] = field(default_factory=dict)


def _average(channels: Sequence[Evaluated]) -> Average:
    """Channels share their equipment, so averaging does not shrink the uncertainty: the largest stands."""
    first, results = channels[0], [channel.result for channel in channels]
    sign = -1 if first.pattern.quantity.name == "eis" else 1
    powers = [linear(sign * result.value) for result in results if result.value is not None]
    value = first.pattern.quantity.level(sum(powers) / len(powers)) if len(powers) == len(results) else None
    expanded_db = None if value is None else max(r.uncertainty.expanded_db for r in results if r.uncertainty)
    guard_db = max(channel.guard_db for channel in channels)
    limits, doubtful = first.measurement.average_limits, any(channel.doubtful for channel in channels)
    result = first.result
    return Average(
        result.name,
        result.measure,
        value,
        result.unit,
        expanded_db,
        limits,
        judge(value, limits, guard_db, doubtful),
    )


def conclude(blank: Result, groups: Sequence[list[Evaluated]]) -> tuple[Result, list[list[Evaluated]]]:
    """Adds the results, averages and verdict. An unfinished run has no verdict anywhere."""
    averages = [
        _average(group)
        for group in groups
        if len(group) > 1 or group[0].measurement.average_limits != Limits()
    ]
    if blank.status != "complete":
        groups = [
            [replace(one, result=replace(one.result, verdict=None)) for one in group] for group in groups
        ]
        averages = [replace(one, verdict=None) for one in averages]
    results = [one.result for group in groups for one in group]
    verdict = worst([*(one.verdict for one in results), *(one.verdict for one in averages)])
    return replace(blank, results=results, averages=averages, verdict=verdict), list(groups)
