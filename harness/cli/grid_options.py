"""The many options that describe a grid and a pattern, which `grid` and `study` share."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Annotated, Any

import typer

from harness.cli.console import text_option

GridType = Annotated[
    str,
    typer.Argument(
        metavar="TYPE",
        help="constant-step, theta-dependent-phi, gauss-legendre, rayleigh, golden-spiral, "
        "charged-particle, equal-area, optimised or custom.",
    ),
]

# Each option is a key of a plan's grid or of a pattern model, with the placeholder for its value and
# its help text. One with no placeholder is a flag, which takes no value.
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


def with_grid_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of both tables.

    Typer makes options from a function's signature, so the wrapper's signature lists each of them. The
    command itself gets those that were given as two dicts, `grid_options` and `pattern_options`.
    """

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        grid_options = _take_given(arguments, _GRID_OPTIONS)
        pattern_options = _take_given(arguments, _PATTERN_OPTIONS)
        if "steer" in pattern_options:
            pattern_options["steer"] = pattern_options["steer"].split(",")
        command(**arguments, grid_options=grid_options, pattern_options=pattern_options)

    parameters = [
        parameter
        for parameter in inspect.signature(command).parameters.values()
        if parameter.name not in ("grid_options", "pattern_options")
    ]
    parameters += _parameters(_GRID_OPTIONS, panel="Grid")
    parameters += _parameters(_PATTERN_OPTIONS, panel="Pattern (to study, or to optimise for)")
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _parameters(table: dict[str, tuple[str, str]], panel: str) -> list[inspect.Parameter]:
    """A parameter for each option of a table, shown in the named panel of the help."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = []
    for name, (placeholder, help_text) in table.items():
        option = text_option(help_text, placeholder, "--" + name.replace("_", "-"), panel=panel)
        if placeholder:
            parameter = inspect.Parameter(name, kind, default=None, annotation=Annotated[str | None, option])
        else:
            parameter = inspect.Parameter(name, kind, default=False, annotation=Annotated[bool, option])
        parameters.append(parameter)
    return parameters


def _take_given(arguments: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Remove the named options from the arguments, and return those that the user gave."""
    taken = {name: arguments.pop(name) for name in names}
    return {name: value for name, value in taken.items() if value}
