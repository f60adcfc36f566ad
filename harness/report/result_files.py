"""Writes a job's result files. The journal holds the truth, so no failure here loses anything."""

import json
import platform
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from harness.analysis.outcome import Outcome
from harness.formats.export import csv_text
from harness.report.sample_table import pattern_rows, scans_of
from harness.runfolder.folder import write_whole

RESULT, REPORT = "result.json", "report.html"


@cache
def software_versions() -> str:
    from importlib.metadata import PackageNotFoundError, version

    def named(package: str) -> str:
        try:
            return f"{package} {version(package)}"
        except PackageNotFoundError:
            return f"{package} (not installed)"

    packages = map(named, ("ota-harness", "pyvisa", "pyvisa-py", "numpy", "scipy"))
    return ", ".join([*packages, f"Python {platform.python_version()}", platform.system()])


def json_text(content: object) -> str:
    return json.dumps(content, indent=1, allow_nan=False)


def _page(outcome: Outcome) -> str:
    from harness.report.page import report_html

    return report_html(outcome, software_versions())


def write_results(outcome: Outcome, folder: Path, html: bool) -> list[str]:
    """Returns what could not be written, and why."""
    files: dict[str, Callable[[], str]] = {RESULT: lambda: json_text(outcome.result.to_dict()) + "\n"}
    for number, channels in enumerate(scans_of(outcome), 1):
        name = "samples.csv" if number == 1 else f"samples-{number}.csv"
        files[name] = partial(csv_text, pattern_rows(channels, outcome.result.simulated))
    if html:
        files[REPORT] = partial(_page, outcome)
    problems = []
    for name, content in files.items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, content().encode(errors="replace"))
        except Exception as error:  # a full disk, a file open in Excel, a fault in drawing
            problems.append(f"{folder / name} could not be written: {error}")
    return problems
