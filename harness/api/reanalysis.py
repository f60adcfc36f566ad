"""Results again from a run's journal."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.analysis.outcome import Outcome
from harness.analysis.run_analysis import analyse_run
from harness.api.saving import save_results
from harness.config.budgets import load_budget
from harness.config.integration import ReportSettings
from harness.errors import InputError
from harness.runfolder.folder import open_run
from harness.sphere.directions import SphereError


def report_run(folder: Path, changes: ReportSettings, html: bool, python_warnings: bool = False) -> Outcome:
    """With any change, the files go into a folder of their own, and the run's stay as they are."""
    setup, stored = open_run(folder)
    given = changes.model_dump(exclude_none=True)
    if changes.accept:
        given["accept"] = "accept " + " ".join(changes.accept)
        setup = replace(setup, accept=(*setup.accept, *changes.accept))
    overrides: dict[str, Any] = {
        key: load_budget(value, Path()) if key == "budget" else value
        for key, value in given.items()
        if key not in ("decision", "accept")
    }
    measurements = tuple(replace(measurement, **overrides) for measurement in setup.measurements)
    label = re.sub(r"[^\w.-]+", "-", "_".join(Path(value).stem for value in given.values()))[:80]
    out = folder / "reports" / label if given else folder
    try:
        outcome = analyse_run(
            replace(setup, measurements=measurements, decision=changes.decision or setup.decision),
            stored.history,
            out,
        )
    except SphereError as error:
        raise InputError.at(folder, None, str(error)) from None
    if given:
        outcome.record["Changed from the plan, for this report"] = list(given.items())
    save_results(outcome, out, html, python_warnings)
    return outcome
