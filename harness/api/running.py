"""Starting and resuming runs."""

import contextlib
import errno
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.faults import InstrumentFault, LinkFault
from harness.acquisition.connections import Connection, open_real, open_simulated
from harness.acquisition.interrupts import StopRequest
from harness.acquisition.run_loop import Progress, RunLoop, instruments_needed
from harness.acquisition.schedule import plan_schedules
from harness.acquisition.station import Station
from harness.analysis.outcome import Outcome
from harness.analysis.run_analysis import analyse_run
from harness.api.preparing import bench_path, prepare
from harness.config.bench import Bench, read_bench
from harness.config.document import raise_input_errors, read_document
from harness.errors import BenchError, InputError, Interrupted, resume_command
from harness.formats.text import read_bytes
from harness.report.result_files import software_versions, write_results
from harness.runfolder import folder as runs
from harness.runfolder.journal import Journal, JournalContents
from harness.runfolder.resolved_plan import ResolvedPlan

TRAFFIC_LOG = "traffic.log"
# What may differ in the bench of a resumed run: how instruments are reached, and never what they measure.
_MAY_CHANGE = {
    *("visa", "simulation", "resource", "timeout", "retries", "identity", "dialect", "acknowledge"),
    *("write_termination", "read_termination", "write_pause", "baud_rate"),
    *("speed", "settle", "poll", "stall_time", "tolerance", "attach_timeout", "reading_time", "retune"),
    *("operator_time", "subframe_time", "min_level", "overload_check", "attenuation", "reference_level"),
}


@dataclass(frozen=True)
class RunOptions:
    html: bool = True
    log_traffic: bool = False
    accept_drift: bool = False
    on_progress: Callable[[Progress], None] = lambda progress: None
    tell: Callable[[str], None] = lambda text: None
    on_outcome: Callable[[Outcome], None] = lambda outcome: None  # also of a run that stops early


def _open(setup: ResolvedPlan, bench: Bench, session: int) -> Connection:
    if not setup.on_simulator:
        return open_real(bench)
    frequencies_hz = [hz for scan in setup.scans for hz in scan.frequencies_hz]
    return open_simulated(bench, frequencies_hz, setup.feed_dbm is not None, session)


def _new_folder(name: str) -> Path:
    stem = f"{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:40] or 'run'}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (Path("runs") / (stem if number == 1 else f"{stem}-{number}") for number in range(1, 10_000))
    return next(folder for folder in names if not folder.exists())


def _traffic_logger(stack: contextlib.ExitStack, folder: Path) -> Callable[[str, str, str], None]:
    file = (folder / TRAFFIC_LOG).open("ab", buffering=0)
    stack.callback(file.close)

    def log(instrument: str, direction: str, text: str) -> None:
        with contextlib.suppress(OSError):  # the log must never be what stops a run
            file.write(f"{datetime.now():%H:%M:%S.%f} {instrument} {direction} {text!a}\n".encode())

    return log


def _acquire(
    folder: Path,
    setup: ResolvedPlan,
    stored: JournalContents,
    bench: Bench,
    connection: Connection,
    options: RunOptions,
) -> None:
    """However this ends, motion is stopped, RF is off and every instrument is closed."""
    stop = StopRequest(lambda: options.tell("\nStopping after this reading. Press Ctrl-C again to stop now."))
    problems: list[str] = []
    with contextlib.ExitStack() as stack:
        journal = None
        try:
            stack.enter_context(stop.listening())
            schedules = plan_schedules(setup, bench)
            journal = Journal(folder / runs.JOURNAL, stored, connection.clock.now)
            stack.callback(journal.close)
            began = datetime.now().astimezone().isoformat(timespec="seconds")
            journal.write("session", time=began, versions=software_versions(), bench=bench.document.data)
            log = _traffic_logger(stack, folder) if options.log_traffic else None
            station = Station(bench, connection, instruments_needed(setup, bench), journal.write, log)
            try:
                RunLoop(setup, bench, schedules, station, journal, stop.check, options.on_progress).run(
                    options.accept_drift
                )
            finally:
                problems = station.shut_down(rf_may_be_on=len(stored.history.sessions) > 1)
            for problem in problems:
                journal.write("note", text=problem)
        except (InstrumentFault, OSError, KeyboardInterrupt) as error:
            interrupted = isinstance(error, KeyboardInterrupt)
            cause = "Interrupted" if interrupted else f"Stopped: {error}"
            if isinstance(error, OSError):
                cause = f"Stopped: the run folder cannot be written ({error})" + ". Is the disk full?" * (
                    error.errno == errno.ENOSPC
                )
            with contextlib.suppress(OSError):
                if journal:
                    journal.write("stopped", text="; ".join([cause, *problems]))
            lines = [cause, *problems, f"Every reading so far is kept. To carry on: {resume_command(folder)}"]
            if isinstance(error.__cause__, LinkFault):
                lines.append(
                    "If the instrument's address has changed, "
                    "add --bench with a bench file that has the new one."
                )
            raise (Interrupted if interrupted else BenchError)("\n".join(lines), folder) from error


def _finish(folder: Path, setup: ResolvedPlan, stored: JournalContents, options: RunOptions) -> Outcome:
    outcome = analyse_run(setup, stored.history, folder)
    for problem in write_results(outcome, folder, options.html and outcome.result.status == "complete"):
        options.tell(f"Warning: {problem}. The readings are safe; ota-harness report writes it again.")
    options.on_outcome(outcome)
    return outcome


def _carry_on(
    folder: Path,
    setup: ResolvedPlan,
    stored: JournalContents,
    bench: Bench,
    connection: Connection,
    options: RunOptions,
) -> Outcome:
    try:
        _acquire(folder, setup, stored, bench, connection, options)
    except (BenchError, Interrupted):
        with contextlib.suppress(Exception, KeyboardInterrupt):  # the reason for stopping matters more
            _finish(folder, setup, stored, options)
        raise
    return _finish(folder, setup, stored, options)


def start_run(
    plan: str | Path,
    bench_name: str | Path | None,
    simulate: bool,
    out: str | Path | None,
    options: RunOptions,
) -> Outcome:
    setup, plan_document, bench = prepare(plan, bench_name, simulate)
    connection = _open(setup, bench, session=0)
    folder = _new_folder(setup.name) if out is None else Path(out)
    inputs = {
        name: f"inputs/{number}/{path.name}"
        for number, (name, path) in enumerate(bench.files_used.items(), 1)
    }
    copies = {copy: read_bytes(bench.files_used[name]) for name, copy in inputs.items()}
    runs.create_run(
        folder,
        replace(setup, inputs=inputs),
        {runs.PLAN: plan_document.raw, runs.BENCH: bench.document.raw, **copies},
    )
    with runs.locked(folder):
        options.tell(f"{'Simulated run' if setup.simulated else 'Run'} in {folder}")
        for warning in setup.warnings:
            options.tell(f"Warning: {warning}.")
        return _carry_on(folder, *runs.open_run(folder), bench, connection, options)


def _first_change(before: Any, after: Any, place: tuple[str, ...] = ()) -> tuple[str, ...] | None:
    if not (isinstance(before, dict) and isinstance(after, dict)):
        return None if before == after else place
    keys = (key for key in {**before, **after} if key not in _MAY_CHANGE)
    return next(
        filter(None, (_first_change(before.get(key), after.get(key), (*place, key)) for key in keys)), None
    )


def _check_original_plan(setup: ResolvedPlan) -> None:
    """Whoever has edited the plan expects the edit to count, and must hear that it cannot."""
    path = Path(setup.plan_path)
    try:
        changed = read_document(path).data != setup.plan
    except InputError:
        return  # moved, or on another machine: the run folder stands alone
    if changed:
        cause = (
            "the plan has changed since the run began. Start a new run, "
            "or finish this one as it was with --stored-plan"
        )
        raise InputError.at(path, None, cause)


def resume_run(
    folder: Path, bench_name: str | Path | None, stored_plan: bool, options: RunOptions
) -> Outcome:
    runs.check_is_run(folder)
    with runs.locked(folder):
        setup, stored = runs.open_run(folder)
        if len(stored.history.finished_scans) == len(setup.scans):
            if (
                outcome := _finish(folder, setup, stored, replace(options, on_outcome=lambda _: None))
            ).result.status == "complete":
                options.on_outcome(outcome)
                return outcome
            stored.history.finished_scans.clear()  # readings have gone from the journal
        for name in (runs.PLAN, *setup.inputs.values()):
            runs.check_unchanged(folder, name, stored)
        if not stored_plan:
            _check_original_plan(setup)
        files = {name: folder / copy for name, copy in setup.inputs.items()}
        bench = read_bench(folder / runs.BENCH if bench_name is None else bench_path(bench_name), files)
        if place := _first_change(setup.bench, bench.document.data):
            bench.document.add_error(
                place, "this has changed since the run began; only addresses, timing and the like may"
            )
        raise_input_errors(bench.document)
        connection = _open(setup, bench, session=len(stored.history.sessions))
        options.tell(f"Resuming {folder} with {len(stored.history.values):,} values in hand")
        return _carry_on(folder, setup, stored, bench, connection, options)
