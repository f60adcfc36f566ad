"""Our changes to how typer reads a command line and shows help."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

from harness.cli import console
from harness.cli.failures import Outputs


def _hide_type_of_flags(parameters: list[Any]) -> None:
    """Typer shows <bool> beside a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""


def _outputs_named_in(words: list[str]) -> Outputs:
    """Find --json and --junit on a command line that could not be parsed."""
    junit = None
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word.startswith("--junit="):
            junit = word.removeprefix("--junit=")
        elif word == "--junit" and not following.startswith("-"):
            junit = following
    return Outputs("--json" in words, Path(junit) if junit else None)


@contextlib.contextmanager
def _reporting_usage_errors(words: list[str]) -> Iterator[None]:
    """Give a usage error its JSON object and JUnit file. Typer then prints it, and exits."""
    try:
        yield
    except Exception as error:
        # The class is click's in some releases of typer, and private to typer in others.
        if hasattr(error, "format_message") and getattr(error, "exit_code", None) == console.BAD_INPUT:
            _outputs_named_in(words).report_failure(error.format_message())
        raise


class Command(TyperCommand):
    """One subcommand."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_type_of_flags(self.get_params(ctx))
        super().format_help(ctx, formatter)


class CommandGroup(TyperGroup):
    """The ota-harness command. Its own options are read in `parse_args`, and a subcommand's in `invoke`."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_type_of_flags(self.get_params(ctx))
        super().format_help(ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._words = list(args)
        with _reporting_usage_errors(self._words):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _reporting_usage_errors(self._words):
            return super().invoke(ctx)
