"""The grids by name, and the way to make a grid or a pattern model from a user's options.

The arguments of the function that makes one are the keys that users write.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from harness.sphere import ring_grids, scattered_grids
from harness.sphere.custom_grid import custom_grid
from harness.sphere.directions import SphereError
from harness.sphere.grid import Grid
from harness.sphere.optimised import optimised

GRIDS: dict[str, Callable[..., Grid]] = {
    "constant-step": ring_grids.constant_step,
    "theta-dependent-phi": ring_grids.theta_dependent_phi,
    "gauss-legendre": ring_grids.gauss_legendre,
    "rayleigh": ring_grids.rayleigh,
    "equal-area": ring_grids.equal_area,
    "golden-spiral": scattered_grids.golden_spiral,
    "charged-particle": scattered_grids.charged_particle,
    "optimised": optimised,
    "custom": custom_grid,
}

Made = TypeVar("Made")


def make(makers: Mapping[str, Callable[..., Made]], name: str, options: Mapping[str, Any]) -> Made:
    """Call the named function with the options. Refuse an unknown option, or a missing one."""
    parameters = inspect.signature(makers[name]).parameters
    for option in options:
        if option not in parameters:
            takes = ", ".join(parameters) if parameters else "no options"
            raise SphereError(f"{name} does not take {option}; it takes {takes}", option)
    for option, parameter in parameters.items():
        required = parameter.default is parameter.empty
        if required and option not in options:
            raise SphereError(f"{name} needs {option}")
    return makers[name](**options)
