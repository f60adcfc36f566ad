"""The folders under a run's reports/. Each holds one way of recomputing the run, and no other replaces it."""

import contextlib
import re
from pathlib import Path

from harness.runfolder.writing import write_whole

_REPORTS = "reports"
_RECIPE = "changes.json"
_UNSAFE_IN_A_NAME = re.compile(r"[^\w.-]+")
_LONGEST_NAME = 80  # Windows limits the length of a whole path


def claim_report_folder(run_folder: Path, label: str, recipe: str) -> Path:
    """The folder that holds this `recipe`'s report, or else a new one: `label`, `label`-2 and so on."""
    name = _UNSAFE_IN_A_NAME.sub("-", label)[:_LONGEST_NAME].strip(".") or "report"
    folder = run_folder / _REPORTS / name
    number = 1
    while folder.exists() and not _was_made_by(folder, recipe):
        number += 1
        folder = run_folder / _REPORTS / f"{name}-{number}"
    with contextlib.suppress(OSError):  # the results will then fail too, and say why
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / _RECIPE, recipe.encode())
    return folder


def _was_made_by(folder: Path, recipe: str) -> bool:
    try:
        return (folder / _RECIPE).read_text(encoding="utf-8", errors="replace") == recipe
    except OSError:
        return False
