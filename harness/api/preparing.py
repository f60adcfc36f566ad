"""From a plan file and a bench file to a set-up that is ready to run."""

from pathlib import Path

from harness.config.bench import Bench, read_bench
from harness.config.document import Document, raise_input_errors
from harness.config.plan_file import read_plan
from harness.config.resolution import resolve
from harness.errors import InputError
from harness.resources import BUILT_IN_BENCH, beside_or_shipped
from harness.runfolder.resolved_plan import ResolvedPlan


def bench_path(name: str | Path | None) -> Path:
    return BUILT_IN_BENCH if name is None else beside_or_shipped(name, Path(), "benches")


def load_bench(name: str | Path | None) -> Bench:
    bench = read_bench(bench_path(name))
    raise_input_errors(bench.document)
    return bench


def prepare(
    plan: str | Path, bench_name: str | Path | None, simulate: bool
) -> tuple[ResolvedPlan, Document, Bench]:
    """Raises one error with every slip of both files."""
    failures = []
    try:
        plan_file = read_plan(beside_or_shipped(plan, Path(), "plans"))
    except InputError as error:
        failures.append(str(error))
    try:
        bench = read_bench(bench_path(bench_name))
    except InputError as error:
        failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
    on_simulator = simulate or bench_name is None
    setup = resolve(plan_file, bench, on_simulator)
    if on_simulator:
        bench.simulation()
    raise_input_errors(plan_file.document, bench.document)
    return setup, plan_file.document, bench
