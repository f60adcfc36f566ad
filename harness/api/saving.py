"""Writes a run's result files, and warns of any that could not be written."""

import logging
import warnings
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.report.result_files import write_results
from harness.report.stored_results import keep_earlier_results, read_stored_result

logger = logging.getLogger(__name__)


def save_results(outcome: Outcome, folder: Path, html: bool, python_warnings: bool, advice: str = "") -> None:
    """Writes what it can, and logs a warning that ends in `advice` for each file that fails.

    `python_warnings` issues each as a Python warning too, for a script that may not read the log.
    """
    try:
        if _would_lose_results(outcome, folder):
            keep_results(folder)
    except OSError as error:
        problems = [f"The results in {folder} could not be written: the earlier ones cannot be kept: {error}"]
    else:
        problems = write_results(outcome, folder, html)
    for problem in problems:
        message = f"{problem}. {advice}" if advice else problem
        logger.warning(message)
        if python_warnings:
            warnings.warn(message, stacklevel=2)


def keep_results(folder: Path) -> None:
    """Keeps a copy of result files that the journal can no longer give, and says so. May raise OSError."""
    kept_folder = keep_earlier_results(folder)
    logger.warning(
        "The journal no longer gives the results that were stored. They are kept in %s", kept_folder
    )


def _would_lose_results(outcome: Outcome, folder: Path) -> bool:
    """Whether the folder's results were written before its journal lost records or was edited."""
    stored = read_stored_result(folder)
    if stored is None:
        return False
    doubt_codes = {doubt.code for result in outcome.result.results for doubt in result.doubts}
    is_newly_edited = "journal-edited" in doubt_codes - stored.doubt_codes
    return is_newly_edited or stored.holds_more_than(outcome.result)
