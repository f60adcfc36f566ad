"""run, resume, check and report."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harness.cli import console
from harness.cli.console import (
    BenchFile,
    BudgetFile,
    Decision,
    Html,
    Json,
    Junit,
    Quadrature,
    Simulate,
    Unreachable,
    text_option,
)

if TYPE_CHECKING:
    from harness.analysis.outcome import Outcome
    from harness.api.running import RunOptions

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a shipped plan's name.")]
RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The run folder.")]
LogTraffic = Annotated[
    bool, typer.Option("--log-traffic", help="Keep every command and reply in traffic.log.")
]


def _measure(
    job: Callable[["RunOptions"], "Outcome"], as_json: bool, junit: Path | None, **options: bool
) -> None:
    from harness.api.running import RunOptions
    from harness.cli.progress import progress_display

    def show(outcome: "Outcome") -> None:
        console.show_outcome(outcome, as_json, junit, summary=outcome.result.status == "complete")

    with progress_display() as on_progress:
        outcome = job(RunOptions(on_progress=on_progress, tell=console.tell, on_outcome=show, **options))
    raise console.exit_for(outcome)


def run(
    plan: PlanFile,
    bench: BenchFile = None,
    simulate: Simulate = False,
    out: Annotated[
        Path | None, text_option("The run folder; never overwritten. Default: a new one in runs/.", "DIR")
    ] = None,
    as_json: Json = False,
    junit: Junit = None,
    html: Html = True,
    log_traffic: LogTraffic = False,
) -> None:
    """Measure a plan.

    Example: ota-harness run plan.yaml --bench bench.yaml --simulate
    """
    from harness.api.running import start_run

    if not (
        junit and out and junit.resolve().is_relative_to(out.resolve())
    ):  # the run folder must start empty
        console.check_writable(junit)
    _measure(
        lambda options: start_run(plan, bench, simulate, out, options),
        as_json,
        junit,
        html=html,
        log_traffic=log_traffic,
    )


def resume(
    folder: RunFolder,
    bench: Annotated[
        Path | None, text_option("The same bench, with other addresses or timing.", "FILE")
    ] = None,
    stored_plan: Annotated[
        bool, typer.Option("--stored-plan", help="Go on although the original plan file has changed.")
    ] = False,
    accept_drift: Annotated[
        bool, typer.Option("--accept-drift", help="Go on although the device has changed.")
    ] = False,
    as_json: Json = False,
    junit: Junit = None,
    html: Html = True,
    log_traffic: LogTraffic = False,
) -> None:
    """Carry on an unfinished run.

    Example: ota-harness resume runs/first
    """
    from harness.api.running import resume_run

    console.check_writable(junit)
    options = {"html": html, "log_traffic": log_traffic, "accept_drift": accept_drift}
    _measure(lambda options: resume_run(folder, bench, stored_plan, options), as_json, junit, **options)


def check(
    plan: PlanFile,
    bench: BenchFile = None,
    route: Annotated[bool, typer.Option("--route", help="List the whole route.")] = False,
    as_json: Json = False,
) -> None:
    """Validate a plan and a bench, and show the points, the route and the time. Opens no instrument.

    Example: ota-harness check plan.yaml --bench bench.yaml
    """
    from harness.api.checking import check_plan

    found = check_plan(plan, bench)
    if as_json:
        console.say_json(found.to_dict())
    else:
        console.say("\n".join(found.lines(whole_route=route)))


def report(
    folder: RunFolder,
    quadrature: Quadrature = None,
    unreachable: Unreachable = None,
    budget: BudgetFile = None,
    decision: Decision = None,
    as_json: Json = False,
    junit: Junit = None,
    html: Html = True,
) -> None:
    """Recompute a run's results from its journal. With other options, its files go under DIR/reports/.

    Example: ota-harness report runs/first --quadrature sin-theta
    """
    from harness.api.reanalysis import report_run
    from harness.config.integration import ReportSettings
    from harness.config.validation import validate_options

    changes = {"quadrature": quadrature, "unreachable": unreachable, "budget": budget, "decision": decision}
    console.check_writable(junit)
    outcome = report_run(folder, validate_options(ReportSettings, changes, as_flags=True), html, console.tell)
    console.show_outcome(outcome, as_json, junit)
    raise console.exit_for(outcome)
