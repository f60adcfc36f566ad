"""Grids made of rings of constant theta.

The arguments of a grid's function are the keys that users write. Steps are in degrees, lengths in
metres and frequencies in Hz.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from harness.sphere.directions import Floats, SphereError, floats, wavelengths
from harness.sphere.grid import Grid, check_point_count, grid_of_rings

RAYLEIGH_CAP_DEG = 15.0  # the largest reference step (TS 38.141-2 I.2.2)
MAX_GAUSS_LATITUDES = 1_000
_MIN_STEP_DEG = 0.01
_SPAN_TOLERANCE_DEG = 0.01  # a whole number of steps must reach this close to 180 or 360
_ROUNDING_GUARD = 1e-9  # keeps floor() and ceil() of a whole number right, despite rounding errors


def constant_step(
    step: float | None = None,
    theta_step: float | None = None,
    phi_step: float | None = None,
    latitudes: int | None = None,
    longitudes: int | None = None,
) -> Grid:
    """Equal steps in theta from pole to pole, and equal steps in phi. Each pole is one point."""
    latitudes, longitudes = _latitudes_and_longitudes(step, theta_step, phi_step, latitudes, longitudes)
    description = f"constant-step, {180 / (latitudes - 1):.4g} x {360 / longitudes:.4g} degrees"
    return grid_of_rings(np.linspace(0, 180, latitudes), longitudes, description)


def theta_dependent_phi(
    step: float | None = None,
    theta_step: float | None = None,
    phi_step: float | None = None,
    latitudes: int | None = None,
    longitudes: int | None = None,
) -> Grid:
    """Equal steps in theta, with 1 + int((M - 1) sin(theta)) points on a ring where the equator has M.

    The formula is common practice, attributed to CTIA. It was not checked against that standard.
    """
    latitudes, longitudes = _latitudes_and_longitudes(step, theta_step, phi_step, latitudes, longitudes)
    theta_deg = np.linspace(0, 180, latitudes)
    counts = 1 + np.floor((longitudes - 1) * np.sin(np.radians(theta_deg)) + _ROUNDING_GUARD)
    description = f"theta-dependent-phi, {latitudes} latitudes, {longitudes} points on the equator"
    return grid_of_rings(theta_deg, np.maximum(counts, 2), description)


def _latitudes_and_longitudes(
    step: float | None,
    theta_step: float | None,
    phi_step: float | None,
    latitudes: int | None,
    longitudes: int | None,
) -> tuple[int, int]:
    """The number of rings, poles included, and of points on a ring, however the user gave them."""
    theta_option, theta_value = _the_one_given(step=step, theta_step=theta_step, latitudes=latitudes)
    phi_option, phi_value = _the_one_given(step=step, phi_step=phi_step, longitudes=longitudes)
    if latitudes is None:
        latitudes = _count_steps(180, theta_value, theta_option) + 1
    if longitudes is None:
        longitudes = _count_steps(360, phi_value, phi_option)
    if latitudes < 3 or longitudes < 3:
        raise SphereError("a grid needs at least 3 latitudes and 3 longitudes", theta_option)
    check_point_count((latitudes - 2) * longitudes + 2, theta_option)
    return latitudes, longitudes


def _the_one_given(**options: float | None) -> tuple[str, float]:
    """The name and value of the option that sets one axis. There must be exactly one."""
    given = [(name, value) for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise SphereError("give step, or theta_step and phi_step, or latitudes and longitudes")
    return given[0]


def _count_steps(span_deg: int, step_deg: float, option: str) -> int:
    """The number of steps in the span. A step that does not divide it is refused, with two that do."""
    if math.isnan(step_deg) or step_deg < _MIN_STEP_DEG:
        raise SphereError(f"a step must be at least {_MIN_STEP_DEG} degrees", option)
    count = span_deg / step_deg
    if abs(count - round(count)) * step_deg <= _SPAN_TOLERANCE_DEG:
        return round(count)

    # Suggest only steps that are whole tenths of a degree.
    span_tenths = span_deg * 10
    divisors = [divisor for divisor in range(2, span_tenths + 1) if span_tenths % divisor == 0]
    finer_count = min((divisor for divisor in divisors if divisor > count), default=divisors[-1])
    coarser_count = max((divisor for divisor in divisors if divisor < count), default=divisors[0])
    raise SphereError(
        f"a step of {step_deg:g} degrees does not divide {span_deg}; "
        f"try {span_deg / finer_count:g} or {span_deg / coarser_count:g}",
        option,
    )


def gauss_legendre_theta_deg(latitudes: int) -> Floats:
    """The rising angles whose cosines are the Gauss-Legendre nodes."""
    nodes, _ = np.polynomial.legendre.leggauss(latitudes)
    return floats(np.degrees(np.arccos(-nodes)))


def gauss_legendre(latitudes: int, longitudes: int | None = None) -> Grid:
    """Rings on the Gauss-Legendre nodes, by default with twice as many longitudes. No pole is visited."""
    if longitudes is None:
        longitudes = 2 * latitudes
    if not 2 <= latitudes <= MAX_GAUSS_LATITUDES or longitudes < 3:
        raise SphereError(
            f"give 2 to {MAX_GAUSS_LATITUDES:,} latitudes and at least 3 longitudes", "latitudes"
        )
    check_point_count(latitudes * longitudes, "latitudes")
    description = f"gauss-legendre, {latitudes} x {longitudes}"
    return grid_of_rings(gauss_legendre_theta_deg(latitudes), longitudes, description)


def equal_area(points: int) -> Grid:
    """A point in the centre of each of `points` regions of equal area (TS 38.141-2 I.3).

    The regions are those of the recursive zonal partition (Leopardi 2006): two polar caps, and
    collars between them that are cut into near-square regions.
    """
    check_point_count(points, "points")
    # The cap from the pole down to theta holds sin^2(theta / 2) of the sphere.
    cap_rad = 2 * math.asin(math.sqrt(1 / points))
    region_side_rad = math.sqrt(4 * math.pi / points)
    collars = max(1, round((math.pi - 2 * cap_rad) / region_side_rad))

    # Start from collars of equal width, then move each edge to have a whole number of regions above it.
    ideal_edges_rad = np.linspace(cap_rad, math.pi - cap_rad, collars + 1)
    regions_above = np.floor(points * np.sin(ideal_edges_rad / 2) ** 2 + 0.5 + _ROUNDING_GUARD)
    edges_deg = np.degrees(2 * np.arcsin(np.sqrt(regions_above / points)))
    collar_theta_deg = (edges_deg[:-1] + edges_deg[1:]) / 2
    collar_counts = np.diff(regions_above)

    grid = grid_of_rings(
        theta_deg=[0, *collar_theta_deg, 180],
        counts=[1, *collar_counts, 1],
        description=f"equal-area, {points} points",
        first_phi_deg=[0, *_first_phi_of_collars_deg(collar_counts), 0],
    )
    return replace(grid, preferred_rule="equal-weight")


def _first_phi_of_collars_deg(counts: Floats) -> Floats:
    """The centre of each collar's first region. Collars are turned so that their points interleave."""
    turns = [0.0]
    for above, below in itertools.pairwise(counts):
        shift = (1 / below - 1 / above) / 2 + math.gcd(int(above), int(below)) / (2 * above * below)
        turns.append(turns[-1] + shift)
    return floats(360 * floats(turns) + 180 / counts)


@dataclass(frozen=True)
class RayleighSteps:
    """The reference steps of TS 38.141-2 I.2.2."""

    theta_deg: float
    phi_deg: float

    @property
    def equal_area_points(self) -> int:
        """The fewest points of an equal-area grid: 4 pi / (dtheta dphi) in radians (TS 38.141-2 I.3)."""
        return math.ceil(4 * math.pi / (math.radians(self.theta_deg) * math.radians(self.phi_deg)))


def rayleigh_steps(
    frequency: float,
    size: float | None = None,
    width: float | None = None,
    depth: float | None = None,
    height: float | None = None,
    shape: str = "box",
) -> RayleighSteps:
    """The reference steps for a device (TS 38.141-2 I.2.2), each at most 15 degrees.

    A step is lambda / D radians. For a box, D is its diagonal for theta, and the diagonal of its base
    for phi. For a flat array the step is arcsin(lambda / D), with its height and its width for D.
    """
    flat = shape == "flat-array"
    if flat and width is not None and height is not None:
        phi_extent_m = width
        theta_extent_m = height
    elif width is not None and depth is not None and height is not None:
        phi_extent_m = math.hypot(width, depth)
        theta_extent_m = math.hypot(phi_extent_m, height)
    elif size is not None and width is None and depth is None and height is None:
        phi_extent_m = size
        theta_extent_m = size
    else:
        raise SphereError("give size, or width, depth and height (a flat-array has no depth)")

    def step_deg(extent_m: float) -> float:
        ratio = min(1.0, 1 / wavelengths(extent_m, frequency))
        step_rad = math.asin(ratio) if flat else ratio
        return min(math.degrees(step_rad), RAYLEIGH_CAP_DEG)

    return RayleighSteps(theta_deg=step_deg(theta_extent_m), phi_deg=step_deg(phi_extent_m))


def rayleigh(
    frequency: float,
    size: float | None = None,
    width: float | None = None,
    depth: float | None = None,
    height: float | None = None,
    shape: str = "box",
) -> Grid:
    """The coarsest constant steps that divide the sphere and do not exceed the reference steps.

    The standard's steps are at the very edge of aliasing: two elements at the ends of the device
    can be wrong by several dB.
    """
    steps = rayleigh_steps(frequency, size=size, width=width, depth=depth, height=height, shape=shape)
    grid = constant_step(
        latitudes=math.ceil(180 / steps.theta_deg - _ROUNDING_GUARD) + 1,
        longitudes=math.ceil(360 / steps.phi_deg - _ROUNDING_GUARD),
    )
    return replace(
        grid,
        description=f"rayleigh, reference steps {steps.theta_deg:.4g} x {steps.phi_deg:.4g} degrees "
        f"(equal-area: {steps.equal_area_points} points), as {grid.description}",
    )
