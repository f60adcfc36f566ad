"""grid, study and advise."""

import inspect
from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from harness.cli import console
from harness.cli.console import Json, Quadrature, Unreachable, text_option
from harness.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GridType = Annotated[
    str,
    typer.Argument(
        metavar="TYPE",
        help="constant-step, theta-dependent-phi, gauss-legendre, rayleigh, golden-spiral, "
        "charged-particle, equal-area, optimised or custom.",
    ),
]
# Each option is a key of a plan's grid or of a pattern model. One with no placeholder is a switch.
_GRID_OPTIONS = {
    "step": ("DEG", "Both steps."),
    "theta_step": ("DEG", "With --phi-step, in place of --step."),
    "phi_step": ("DEG", "With --theta-step."),
    "latitudes": ("N", "Rings, counting the poles where the grid has them."),
    "longitudes": ("N", "Points on a ring."),
    "points": ("N", "For spirals, charged particles, equal-area and optimised grids."),
    "file": ("FILE", "custom: a table of theta and phi."),
    "poles": ("", "Spirals: start and end on the poles."),
    "first_turn": ("0|1", "Spirals: 1 turns the first point too."),
    "mirror": ("", "Spirals: the mirror image, as in TS 38.141-2."),
    "start": ("NAME", "charged-particle: spiral, cube, gaussian or arccos."),
    "method": ("NAME", "charged-particle: fast or published."),
    "size": ("LENGTH", "rayleigh, optimised: the device's diameter."),
    "width": ("LENGTH", "rayleigh: along y."),
    "depth": ("LENGTH", "rayleigh: along x."),
    "height": ("LENGTH", "rayleigh: along z."),
    "shape": ("NAME", "rayleigh: box or flat-array."),
    "frequency": ("F", "rayleigh, optimised: with a size."),
    "equal_weights": ("", "optimised: move only the points."),
}
_PATTERN_OPTIONS = {
    "pattern": (
        "NAME|FILE",
        "3gpp-8x2 (the default), array, beam-envelope, dipole, two-element, "
        "dipole-cluster, isotropic, or a file.",
    ),
    "rows": ("N", "An array's elements along z."),
    "columns": ("N", "An array's elements along y."),
    "spacing": ("X", "Between elements, in wavelengths."),
    "theta_width": ("DEG", "An element's 3 dB width in theta."),
    "phi_width": ("DEG", "An element's 3 dB width in phi."),
    "steer": ("THETA,PHI", "Where the beam points."),
    "wavelengths": ("X", "A cluster's or a pair's diameter."),
    "elements": ("N", "A cluster's dipoles."),
}


def _with_grid_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the two tables' options to a command, which gets them as `grid_options` and `pattern_options`."""
    own = [p for name, p in inspect.signature(command).parameters.items() if not name.endswith("_options")]
    for panel, table in (
        ("Grid", _GRID_OPTIONS),
        ("Pattern (to study, or to optimise for)", _PATTERN_OPTIONS),
    ):
        for name, (metavar, text) in table.items():
            option = text_option(text, metavar, "--" + name.replace("_", "-"), panel=panel)
            annotation = Annotated[str | None, option] if metavar else Annotated[bool, option]
            own.append(
                inspect.Parameter(
                    name, own[0].kind, default=None if metavar else False, annotation=annotation
                )
            )

    @wraps(command)
    def with_options(**given: Any) -> None:
        grid_options, pattern_options = (
            {name: value for name in table if (value := given.pop(name))}
            for table in (_GRID_OPTIONS, _PATTERN_OPTIONS)
        )
        if "steer" in pattern_options:
            pattern_options["steer"] = pattern_options["steer"].split(",")
        command(**given, grid_options=grid_options, pattern_options=pattern_options)

    with_options.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return with_options


def _check_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError.at(path, None, "a picture's name must end in .png, .svg or .pdf")
    console.check_writable(path)


def _save_picture(path: Path, figure: "Figure") -> None:
    from harness.report.drawing import picture_bytes

    console.save(path, picture_bytes(figure, path.suffix.lower()[1:]))
    console.tell(f"Wrote {path}")


@_with_grid_options
def grid(
    grid_type: GridType,
    quadrature: Quadrature = None,
    seed: Annotated[str | None, text_option("For a random start.", "N")] = None,
    plot: Annotated[
        Path | None, text_option("Draw the points and their cells, in place of the CSV.", "FILE")
    ] = None,
    as_json: Json = False,
    *,
    grid_options: dict[str, Any],
    pattern_options: dict[str, Any],
) -> None:
    """Print a grid's directions and weights as CSV.

    Example: ota-harness grid charged-particle --points 140 --plot grid.png
    """
    from harness.api.studying import make_grid, weighted

    _check_picture(plot)
    made = make_grid(grid_type, {**grid_options, "seed": seed}, pattern_options)
    rule, weights = weighted(made, quadrature, None, made.within())
    rows = [
        (*direction, weight)
        for direction, weight, used in zip(made.directions, weights.tolist(), made.within(), strict=True)
        if used
    ]
    if plot:
        from harness.report.charts import grid_cells

        _save_picture(plot, grid_cells(made, weights, f"{made.description}; {rule}"))
    if as_json:
        columns = dict(zip(("theta_deg", "phi_deg", "weight"), zip(*rows, strict=True), strict=True))
        console.say_json({"grid": made.description, "quadrature": rule, "points": len(rows), **columns})
    elif not plot:
        console.say(
            "\n".join(
                [
                    "theta_deg,phi_deg,weight",
                    *(f"{theta:.14g},{phi:.14g},{weight:.15g}" for theta, phi, weight in rows),
                ]
            )
        )
        console.tell(f"{made.description}; {len(rows):,} points; {rule}")


@_with_grid_options
def study(
    grid_type: GridType,
    quadrature: Quadrature = None,
    trials: Annotated[
        str | None, text_option("Orientations. Default: 10,000, or 1,000 for beam-peak.", "N")
    ] = None,
    seed: Annotated[str | None, text_option("For the orientations, and a grid's random start.", "N")] = None,
    theta_min: Annotated[
        str | None, text_option("The least theta that the positioner reaches.", "DEG")
    ] = None,
    theta_max: Annotated[str | None, text_option("The greatest theta that it reaches.", "DEG")] = None,
    unreachable: Unreachable = None,
    measure: Annotated[str | None, text_option("trp (the default) or beam-peak.", "NAME")] = None,
    search: Annotated[
        bool, typer.Option("--search/--no-search", help="beam-peak: whether a local search follows.")
    ] = True,
    plot: Annotated[Path | None, text_option("Draw a histogram of the errors.", "FILE")] = None,
    elevation_plot: Annotated[
        Path | None, text_option("Draw each ring rule's error against the beam's elevation.", "FILE")
    ] = None,
    as_json: Json = False,
    *,
    grid_options: dict[str, Any],
    pattern_options: dict[str, Any],
) -> None:
    """Find a grid's error over random orientations of a known pattern.

    Example: ota-harness study constant-step --step 15 --quadrature sin-theta --theta-max 165
    """
    given = dict(locals())
    from harness.api.studying import Study, StudySettings
    from harness.config.validation import validate_options

    _check_picture(plot)
    _check_picture(elevation_plot)
    settings = validate_options(
        StudySettings, {key: given[key] for key in StudySettings.model_fields}, as_flags=True
    )
    done = Study(grid_type, grid_options, pattern_options, settings)
    if plot or elevation_plot:
        from harness.report import charts

        if plot:
            _save_picture(plot, charts.error_histogram(done.statistics, f"{done.title}; {done.method}"))
        if elevation_plot:
            _save_picture(elevation_plot, charts.errors_by_beam(*done.by_beam_theta(), done.title))
    if as_json:
        console.say_json(done.to_dict())
    else:
        console.say("\n".join(done.lines()))


def advise(
    size: Annotated[str, text_option("The diameter of the radiating parts.", "LENGTH")],
    frequency: Annotated[str, text_option("The highest frequency.", "F")],
    target: Annotated[str, typer.Option(metavar="DB", help="The greatest error to allow.")] = "0.25",
    as_json: Json = False,
) -> None:
    """Rank the cheapest grids that meet a target for any device of a size.

    Example: ota-harness advise --size 15cm --frequency 3.55GHz
    """
    from harness.api.studying import advise_on
    from harness.report.terminal import table

    size_wavelengths, target_db, found = advise_on({"size": size, "frequency": frequency, "target": target})
    pastes = [
        "grid: {"
        + ", ".join(f"{key}: {value}" for key, value in one.grid.items())
        + f"}}\nquadrature: {one.quadrature}"
        for one in found
    ]
    if as_json:
        advice = [{**asdict(one), "plan": paste} for one, paste in zip(found, pastes, strict=True)]
        console.say_json({"size_wavelengths": size_wavelengths, "target_db": target_db, "advice": advice})
        return
    rows = [
        (
            f"{one.points:,}",
            f"{one.expected_db:.3f}",
            f"{one.worst_db:.3f}",
            one.quadrature,
            paste.partition("\n")[0],
        )
        for one, paste in zip(found, pastes, strict=True)
    ]
    lines = [
        f"Grids that hold {target_db:g} dB for a device {size_wavelengths:.3g} wavelengths across:",
        *table([("Points", "Expected, dB", "Worst, dB", "Quadrature", "Grid"), *rows], right=(0, 1, 2)),
        "Expected: the RMS error over orientations, for the hardest of three sources that fill the size.",
        "Worst: two elements at the device's ends, in their worst phase and orientation.",
        "",
        "For the first, paste into the plan:",
        pastes[0],
    ]
    console.say("\n".join(lines))
