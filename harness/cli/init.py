"""The `init` command: starter files for a new lab."""

from pathlib import Path
from typing import Annotated

import typer

from harness.cli import console
from harness.errors import InputError
from harness.resources import CONFIGS

# The name of each file that is written, and its source among the shipped configs.
_STARTER_FILES = {
    "plan.yaml": "starter/plan.yaml",
    "bench.yaml": "starter/bench.yaml",
    "budget.yaml": "budgets/fr1-trp.yaml",
}


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put them.")] = Path(),
) -> None:
    """Copy a starter plan, bench and budget, with schemas so that editors complete them.

    Example: ota-harness init my-lab
    """
    for name in _STARTER_FILES:
        if (folder / name).exists():
            raise InputError.at(folder / name, None, "the file exists, and is never overwritten")
    for name, source in _STARTER_FILES.items():
        _copy_with_schema(CONFIGS / source, folder / name)

    plan = _shell_argument(folder / "plan.yaml")
    bench = _shell_argument(folder / "bench.yaml")
    console.say(
        f"Wrote {', '.join(_STARTER_FILES)} and schemas/ in {folder.resolve()}\n"
        "Put your own instruments in the bench, and your own figures in the budget. Then:\n"
        f"  ota-harness check {plan} --bench {bench}\n"
        f"  ota-harness run {plan} --bench {bench} --simulate\n"
        f"  ota-harness probe --bench {bench}"
    )


def _copy_with_schema(source: Path, destination: Path) -> None:
    """Copy a YAML file and its schema, adding a first line that points editors to the schema."""
    schema = f"schemas/{destination.stem}.json"
    console.save(destination.parent / schema, (CONFIGS / schema).read_bytes())
    first_line = f"# yaml-language-server: $schema={schema}\n"
    console.save(destination, first_line.encode() + source.read_bytes())


def _shell_argument(path: Path) -> str:
    """A path as it must be typed in a command: in quotes if it has a space."""
    return f'"{path}"' if " " in str(path) else str(path)
