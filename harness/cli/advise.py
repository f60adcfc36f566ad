"""The `advise` command: which grid to use for a device of a given size."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from harness.cli import console
from harness.cli.console import Json, text_option

if TYPE_CHECKING:
    from harness.api.advising import GridRanking
    from harness.uncertainty.advice import Advice


def advise(
    size: Annotated[str, text_option("The diameter of the radiating parts.", "LENGTH")],
    frequency: Annotated[str, text_option("The highest frequency.", "F")],
    target: Annotated[str, typer.Option(metavar="DB", help="The greatest error to allow.")] = "0.25",
    as_json: Json = False,
) -> None:
    """Rank the cheapest grids that meet a target for any device of a size.

    Example: ota-harness advise --size 15cm --frequency 3.55GHz
    """
    from harness.api.advising import rank_grids

    ranking = rank_grids({"size": size, "frequency": frequency, "target": target})
    if as_json:
        console.say_json(_as_json(ranking))
    else:
        console.say(_as_text(ranking))


def _as_json(ranking: "GridRanking") -> dict[str, Any]:
    return {
        "size_wavelengths": ranking.size_wavelengths,
        "target_db": ranking.target_db,
        "advice": [{**asdict(advice), "plan": _plan_lines(advice)} for advice in ranking.advice],
    }


def _as_text(ranking: "GridRanking") -> str:
    """A table of the grids, and the lines that put the first of them in a plan."""
    from harness.report.terminal import table

    rows = [("Points", "Expected, dB", "Worst, dB", "Quadrature", "Grid")]
    for advice in ranking.advice:
        rows.append(
            (
                f"{advice.points:,}",
                f"{advice.expected_db:.3f}",
                f"{advice.worst_db:.3f}",
                advice.quadrature,
                _grid_line(advice),
            )
        )
    lines = [
        f"Grids that hold {ranking.target_db:g} dB "
        f"for a device {ranking.size_wavelengths:.3g} wavelengths across:",
        *table(rows, right=(0, 1, 2)),
        "Expected: the RMS error over orientations, for the hardest of three sources that fill the size.",
        "Worst: two elements at the device's ends, in their worst phase and orientation.",
        "",
        "For the first, paste into the plan:",
        _plan_lines(ranking.advice[0]),
    ]
    return "\n".join(lines)


def _grid_line(advice: "Advice") -> str:
    """The grid as a line of a plan."""
    keys = ", ".join(f"{key}: {value}" for key, value in advice.grid.items())
    return "grid: {" + keys + "}"


def _plan_lines(advice: "Advice") -> str:
    """The grid and its quadrature rule as two lines of a plan."""
    return f"{_grid_line(advice)}\nquadrature: {advice.quadrature}"
