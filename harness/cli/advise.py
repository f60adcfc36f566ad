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
    bench: Annotated[str | None, text_option("A bench, whose positioner's limits count.", "FILE")] = None,
    theta_min: Annotated[
        str | None, text_option("The least theta that the positioner reaches.", "DEG")
    ] = None,
    theta_max: Annotated[str | None, text_option("The greatest theta that it reaches.", "DEG")] = None,
    as_json: Json = False,
) -> None:
    """Rank the cheapest grids that meet a target for any device of a size.

    Example: ota-harness advise --size 15cm --frequency 3.55GHz
    """
    from harness.api.advising import rank_grids

    reach = {"bench": bench, "theta_min": theta_min, "theta_max": theta_max}
    ranking = rank_grids({"size": size, "frequency": frequency, "target": target, **reach})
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
        *_cap_lines(ranking),
        "",
        "For the first, paste into the plan:",
        _plan_lines(ranking.advice[0]),
    ]
    return "\n".join(lines)


def _cap_lines(ranking: "GridRanking") -> list[str]:
    """What the points out of reach can cost on each grid; nothing if there are none."""
    from harness.report.terminal import table

    rows = [("Points", "Out of reach", "Beam away, dB", "Expected, dB", "Worst, dB", "Grid")]
    for advice in ranking.advice:
        cap = advice.cap
        if cap is not None:
            errors = (f"{error_db:.2f}" for error_db in (cap.away_db, cap.expected_db, cap.worst_db))
            away, expected, worst = errors
            rows.append(
                (f"{advice.points:,}", f"{cap.share:.1%}", away, expected, worst, str(advice.grid["type"]))
            )
    if len(rows) == 1:
        return []
    return [
        "",
        "The figures above leave out the unreachable cap, which can cost this much more:",
        *table(rows, right=(0, 1, 2, 3, 4)),
        "Beam away: the RMS error with an array's beam in the half of the sphere that is opposite the cap.",
        "Expected: the RMS error over all orientations. Worst: with the beam in the cap.",
        "No finer grid helps. Mount the device so that its beam points away from the cap.",
    ]


def _grid_line(advice: "Advice") -> str:
    """The grid as a line of a plan."""
    keys = ", ".join(f"{key}: {value}" for key, value in advice.grid.items())
    return "grid: {" + keys + "}"


def _plan_lines(advice: "Advice") -> str:
    """The grid and its quadrature rule as two lines of a plan."""
    return f"{_grid_line(advice)}\nquadrature: {advice.quadrature}"
