"""A whole job's result, with what the reports show beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harness.analysis.evaluation import Evaluated, average
from harness.analysis.results import Result
from harness.analysis.verdicts import worst
from harness.runfolder.setup import Limits


@dataclass(frozen=True)
class Outcome:
    """`groups` holds each measurement's frequencies. `record` is for an auditor: headings over rows of
    facts.
    """

    result: Result
    groups: list[list[Evaluated]]
    record: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    documents: dict[str, Any] = field(default_factory=dict)


def conclude(blank: Result, groups: Sequence[list[Evaluated]]) -> tuple[Result, list[list[Evaluated]]]:
    """Adds the results, averages and verdict. An unfinished run has no verdict anywhere."""
    averages = [
        average(group)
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
