"""What every command shares: output, options and exit status."""

import contextlib
import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from harness.errors import InputError

if TYPE_CHECKING:
    from harness.analysis.outcome import Outcome

LIMIT_NOT_MET, BAD_INPUT, BENCH_FAULT, INTERRUPTED = 1, 2, 3, 130


def text_option(help_text: str, metavar: str, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help_text, metavar=metavar, show_default=False, rich_help_panel=panel)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else, on stdout.")]
BenchFile = Annotated[
    Path | None, text_option("The bench file. Default: the built-in simulated chamber.", "FILE", "--bench")
]
Simulate = Annotated[bool, typer.Option("--simulate", help="Replace each instrument with its simulation.")]
Html = Annotated[bool, typer.Option("--html/--no-html", help="Whether to draw report.html.")]
Junit = Annotated[Path | None, text_option("Write JUnit XML, with a case for each limit.", "FILE", "--junit")]
Quadrature = Annotated[
    str | None, text_option("Default: the best rule for the grid.", "RULE", "--quadrature")
]
Unreachable = Annotated[str | None, text_option("extrapolate or renormalise.", "POLICY", "--unreachable")]
BudgetFile = Annotated[
    str | None, text_option("An uncertainty budget: a file, or a shipped name.", "FILE", "--budget")
]
Decision = Annotated[str | None, text_option("simple or guard-band.", "RULE", "--decision")]


def say(text: str) -> None:
    print(printable(text), flush=True)


def tell(text: str) -> None:
    """For the operator. A closed terminal must not stop a run."""
    with contextlib.suppress(OSError, ValueError):
        print(printable(text), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """A name or an instrument's reply must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def say_json(content: object) -> None:
    print(json.dumps(content, indent=1, allow_nan=False), flush=True)


def check_writable(path: Path | None) -> None:
    """So that a slip in an output's name is found before the work, and not after."""
    if path:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            existed = path.exists()
            path.open("ab").close()
            if not existed:
                path.unlink()
        except OSError as error:
            raise InputError.at(path, None, f"the file cannot be written: {error.strerror}") from None


def save(path: Path, content: bytes) -> None:
    check_writable(path)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError.at(path, None, f"the file cannot be written: {error.strerror}") from None


def show_outcome(outcome: "Outcome", as_json: bool, junit: Path | None, summary: bool = True) -> None:
    from harness.report import terminal
    from harness.report.junit import junit_xml
    from harness.report.result_files import REPORT

    result = outcome.result
    if as_json:
        say_json(result.to_dict())
    elif summary:
        say(terminal.summary(outcome))
        if result.folder:
            say(
                f"Report: {result.folder / REPORT}"
                if (result.folder / REPORT).exists()
                else f"Files: {result.folder}"
            )
    if junit:
        try:
            save(junit, junit_xml(result))
        except InputError as error:
            tell(f"Warning: {error}")


def exit_for(outcome: "Outcome") -> typer.Exit:
    result = outcome.result
    return typer.Exit(
        BENCH_FAULT
        if result.status != "complete"
        else 0
        if result.verdict in (None, "pass")
        else LIMIT_NOT_MET
    )
