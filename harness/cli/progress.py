"""A progress bar on a terminal, and plain lines anywhere else."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from harness.acquisition.run_loop import Progress
from harness.cli.console import tell
from harness.report.wording import duration

_LINE_EVERY_S = 60.0
_REDRAW_EVERY_S = 0.1


def _plain_lines() -> Callable[[Progress], None]:
    last_tenth, last_s = -1, time.monotonic()

    def show(progress: Progress) -> None:
        nonlocal last_tenth, last_s
        tenth = 10 * progress.done // max(progress.total, 1)
        if tenth > last_tenth or time.monotonic() - last_s > _LINE_EVERY_S:
            last_tenth, last_s = tenth, time.monotonic()
            tell(f"{progress.done:,} of {progress.total:,} values, {duration(progress.remaining_s)} left")

    return show


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield _plain_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, TextColumn
    from rich.progress import Progress as Bar

    # Redrawn only between readings, so that it never paints over a question to the operator.
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("values, {task.description} left")
    bar = Bar(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, drawn_s = bar.add_task(""), 0.0

    def show(progress: Progress) -> None:
        nonlocal drawn_s
        bar.update(
            task, completed=progress.done, total=progress.total, description=duration(progress.remaining_s)
        )
        with contextlib.suppress(OSError):
            if progress.done == progress.total:
                bar.stop()
            elif time.monotonic() - drawn_s > _REDRAW_EVERY_S:
                drawn_s = time.monotonic()
                bar.start()
                bar.refresh()

    try:
        yield show
    finally:
        with contextlib.suppress(OSError):
            bar.stop()
