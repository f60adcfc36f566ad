"""Analyses a run's journal together with what else its folder says about it."""

from dataclasses import replace
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.analysis.run_analysis import analyse_run
from harness.report.unsealed_journal import changed_totals, edits_in_unsealed_lines
from harness.runfolder.history import History
from harness.runfolder.resolved_plan import ResolvedPlan


def analyse_folder(folder: Path, plan: ResolvedPlan, history: History) -> Outcome:
    """The run's results so far. Readings that have no seals are checked against the stored results."""
    outcome = analyse_run(plan, history, folder)
    if not history.unsealed_lines:
        return outcome
    edits = edits_in_unsealed_lines(folder, history, outcome)
    if edits:
        return analyse_run(plan, replace(history, edits=[*history.edits, *edits]), folder)
    warnings = tuple(changed_totals(folder, outcome))
    if warnings:
        return analyse_run(replace(plan, warnings=(*warnings, *plan.warnings)), history, folder)
    return outcome
