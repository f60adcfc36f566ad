"""Computes a run's results again from its journal, as planned or with changes."""

import json
import logging
from dataclasses import asdict, replace
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.api.edited_inputs import edited_copies, edited_originals
from harness.api.folder_analysis import analyse_folder
from harness.api.report_folders import claim_report_folder
from harness.api.saving import save_results
from harness.config.budgets import load_budget
from harness.config.integration import ReportSettings
from harness.errors import InputError
from harness.report.stored_results import RESULT, read_stored_result
from harness.runfolder.folder import JOURNAL, open_run
from harness.runfolder.resolved_plan import Measurement, ResolvedPlan
from harness.sphere.directions import SphereError
from harness.uncertainty.budget import Budget

logger = logging.getLogger(__name__)

_LOST_RECORDS = (
    "%s has lost records since %s was written, so the run's own result files are left as they are. "
    "Put the whole journal back if there is a copy, or resume the run to measure the rest again"
)


def report_run(folder: Path, changes: ReportSettings, html: bool, python_warnings: bool = False) -> Outcome:
    """Recomputes a run's results, and writes their files.

    With any change, or if the journal has lost records, the files go into a folder of their own, and the
    run's stay as they are.
    """
    plan, stored = open_run(folder)
    budget = None if changes.budget is None else load_budget(changes.budget, Path())
    # The originals are no part of the run folder, so they get a message, and no place in the result.
    for warning in edited_originals(plan, stored):
        logger.warning(warning)
    plan = replace(plan, warnings=(*edited_copies(folder, plan, stored), *plan.warnings))
    plan = _changed_plan(plan, changes, budget)
    try:
        outcome = analyse_folder(folder, plan, stored.history)
    except SphereError as error:
        raise InputError.at(folder, None, str(error)) from None

    stored_result = read_stored_result(folder)
    has_lost_records = stored_result is not None and stored_result.holds_more_than(outcome.result)
    out = folder
    change_texts = _change_texts(changes)
    if change_texts:
        outcome.record["Changed from the plan, for this report"] = list(change_texts.items())
    if has_lost_records:
        logger.warning(_LOST_RECORDS, folder / JOURNAL, folder / RESULT)
        change_texts["journal"] = "shortened-journal"
    if change_texts:
        out = claim_report_folder(folder, _label(change_texts), _recipe(change_texts, budget))
    outcome = replace(outcome, result=replace(outcome.result, folder=out))
    save_results(outcome, out, html, python_warnings)
    return outcome


def _changed_plan(plan: ResolvedPlan, changes: ReportSettings, budget: Budget | None) -> ResolvedPlan:
    return replace(
        plan,
        measurements=tuple(_changed_measurement(one, changes, budget) for one in plan.measurements),
        decision=changes.decision or plan.decision,
        accept=(*plan.accept, *(changes.accept or ())),
    )


def _changed_measurement(planned: Measurement, changes: ReportSettings, budget: Budget | None) -> Measurement:
    return replace(
        planned,
        quadrature=changes.quadrature or planned.quadrature,
        unreachable=changes.unreachable or planned.unreachable,
        budget=budget or planned.budget,
    )


def _change_texts(changes: ReportSettings) -> dict[str, str]:
    """Each change that was asked for, by its option's name."""
    texts = changes.model_dump(exclude_none=True, exclude={"accept"})
    if changes.accept:
        texts["accept"] = " ".join(changes.accept)
    return texts


def _label(change_texts: dict[str, str]) -> str:
    """A name for a report with these changes, such as sin-theta_fr1-trp."""
    words = dict(change_texts)
    if "budget" in words:
        words["budget"] = Path(words["budget"]).stem
    if "accept" in words:
        words["accept"] = f"accept {words['accept']}"
    return "_".join(words.values())


def _recipe(change_texts: dict[str, str], budget: Budget | None) -> str:
    """All that sets a report apart from the run's own. A budget counts by its content, not by its name."""
    if budget is None:
        return json.dumps(change_texts, indent=1)
    return json.dumps({**change_texts, "budget": asdict(budget)}, indent=1)
