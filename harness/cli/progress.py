"""Shows a run's progress: a bar on a terminal, and plain lines anywhere else."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from harness.acquisition.progress import Progress
from harness.cli.console import tell
from harness.report.wording import duration

_LINE_EVERY_S = 60.0
_REDRAW_EVERY_S = 0.1


class _PlainLines:
    """Prints a line at each tenth of the run, and at least once a minute. It suits a log file."""

    def __init__(self) -> None:
        self._tenths_shown = -1
        self._shown_at_s = time.monotonic()

    def show(self, progress: Progress) -> None:
        tenths = 10 * progress.done // max(progress.total, 1)
        now_s = time.monotonic()
        if tenths > self._tenths_shown or now_s - self._shown_at_s > _LINE_EVERY_S:
            self._tenths_shown = tenths
            self._shown_at_s = now_s
            tell(f"{progress.done:,} of {progress.total:,} values, {duration(progress.remaining_s)} left")


class _Bar:
    """A progress bar. It is redrawn only between readings, so that it never paints over a prompt."""

    def __init__(self) -> None:
        import rich.console
        import rich.progress

        self._bar = rich.progress.Progress(
            rich.progress.BarColumn(),
            rich.progress.MofNCompleteColumn(),
            rich.progress.TextColumn("values, {task.description} left"),
            console=rich.console.Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("")
        self._drawn_at_s = 0.0

    def show(self, progress: Progress) -> None:
        time_left = duration(progress.remaining_s)
        self._bar.update(self._task, completed=progress.done, total=progress.total, description=time_left)
        if progress.done == progress.total:
            self.remove()
        elif time.monotonic() - self._drawn_at_s > _REDRAW_EVERY_S:
            self._drawn_at_s = time.monotonic()
            with contextlib.suppress(OSError):  # a closed terminal must not stop a run
                self._bar.start()
                self._bar.refresh()

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self._bar.stop()


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """Yields the function that shows progress on stderr."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield _PlainLines().show
        return
    bar = _Bar()
    try:
        yield bar.show
    finally:
        bar.remove()
