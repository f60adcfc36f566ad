"""Writes a job's result files. The journal holds the truth, so no failure here loses anything."""

import json
import platform
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.formats.export import csv_text
from harness.report.sample_table import pattern_rows, scans_of
from harness.report.stored_results import REPORT, RESULT, read_stored_result, samples_name
from harness.runfolder.writing import write_whole

# The packages whose version could change a result.
_RECORDED_PACKAGES = ("ota-harness", "pyvisa", "pyvisa-py", "numpy", "scipy")


def write_results(outcome: Outcome, folder: Path, html: bool) -> list[str]:
    """Write every file that can be written. Returns a message for each that could not."""
    problems = _remove_outdated_report(outcome, folder)
    for name, make_text in _text_makers(outcome, html).items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, make_text().encode(errors="replace"))
        except Exception as error:  # a full disk, a file open in Excel, a fault in drawing
            problems.append(f"{folder / name} could not be written: {error}")
    return problems


def _remove_outdated_report(outcome: Outcome, folder: Path) -> list[str]:
    """Removes a page that shows another result, since no new one may follow. Returns a message on failure."""
    page = folder / REPORT
    try:
        if page.is_file():
            stored = read_stored_result(folder)
            if stored is None or not stored.is_same_as(outcome.result):
                page.unlink()
    except OSError as error:
        return [f"{page} shows an earlier result, and could not be removed: {error}"]
    return []


def _text_makers(outcome: Outcome, html: bool) -> dict[str, Callable[[], str]]:
    """For each file's name, a function that makes its text, so that one failure spares the other files."""
    makers: dict[str, Callable[[], str]] = {RESULT: partial(_result_json, outcome)}
    for number, scan in enumerate(scans_of(outcome), start=1):
        makers[samples_name(number)] = partial(csv_text, pattern_rows(scan, outcome.result.simulated))
    if html:
        makers[REPORT] = partial(_report_html, outcome)
    return makers


def _result_json(outcome: Outcome) -> str:
    return json_text(outcome.result.to_dict()) + "\n"


def _report_html(outcome: Outcome) -> str:
    from harness.report.page import report_html  # imports matplotlib, which is slow

    return report_html(outcome, software_versions())


def json_text(content: object) -> str:
    """Strict JSON, which has no NaN or Infinity."""
    return json.dumps(content, indent=1, allow_nan=False)


@cache
def software_versions() -> str:
    """One line that names the versions of the software, and the operating system."""
    packages = [_package_version(package) for package in _RECORDED_PACKAGES]
    return ", ".join([*packages, f"Python {platform.python_version()}", platform.system()])


def _package_version(package: str) -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return f"{package} (not installed)"
