"""Writes a run's result files, and warns of any that could not be written."""

import logging
import warnings
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.report.result_files import write_results

logger = logging.getLogger(__name__)


def save_results(outcome: Outcome, folder: Path, html: bool, python_warnings: bool, advice: str = "") -> None:
    """Writes what it can, and logs a warning that ends in `advice` for each file that fails.

    `python_warnings` issues each as a Python warning too, for a script that may not read the log.
    """
    for problem in write_results(outcome, folder, html):
        message = f"{problem}. {advice}" if advice else problem
        logger.warning(message)
        if python_warnings:
            warnings.warn(message, stacklevel=2)
