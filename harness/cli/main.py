"""The ota-harness command. Each subcommand imports what it needs, so that the others start quickly."""

import io
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from harness.cli import advise, benches, budget, console, grids, init, integrate, measuring
from harness.errors import BenchError, InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

# The commands, under the headings that --help shows.
_PANELS: dict[str, list[Callable[..., None]]] = {
    "Measure": [init.init, measuring.check, measuring.run, measuring.resume, measuring.report],
    "Look after a bench": [benches.probe, benches.calibrate, benches.sim],
    "Compute": [integrate.integrate, budget.budget, grids.grid, grids.study, advise.advise],
}


def _with_exit_status(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that an expected error gives its message and exit status, and no traceback."""

    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except InputError as error:
            console.tell(str(error))
            raise typer.Exit(console.BAD_INPUT) from None
        except BenchError as error:
            console.tell(str(error))
            raise typer.Exit(console.BENCH_FAULT) from None
        except KeyboardInterrupt as error:
            console.tell(str(error) or "Interrupted")
            raise typer.Exit(console.INTERRUPTED) from None

    return guarded


for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_with_exit_status(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        console.say(f"ota-harness {version('ota-harness')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Over-the-air antenna measurements, with their uncertainty.

    To try it on the built-in simulated chamber: ota-harness run trp

    Exit status: 0 within limits; 1 a limit not met; 2 bad input; 3 bench fault; 130 interrupted.
    """


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console in cp1252 cannot show every letter of a user's names.
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="ota-harness")
