"""Grids made of rings of constant theta."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from harness.sphere.directions import SphereError, floats, wavelengths
from harness.sphere.grid import Grid, check_point_count, grid_of_rings

RAYLEIGH_CAP_DEG = 15.0


def _intervals(span_deg: int, step_deg: float, option: str) -> int:
    if not step_deg >= 0.01:
        raise SphereError("a step must be at least 0.01 degrees", option)
    count = span_deg / step_deg
    if abs(count - round(count)) * step_deg > 0.01:
        near = [n for n in range(2, 3601) if (span_deg * 10) % n == 0]
        finer = min((n for n in near if n > count), default=near[-1])
        coarser = max((n for n in near if n < count), default=near[0])
        raise SphereError(
            f"a step of {step_deg:g} degrees does not divide {span_deg}; "
            f"try {span_deg / finer:g} or {span_deg / coarser:g}",
            option,
        )
    return round(count)


def _ring_counts(
    step: float | None,
    theta_step: float | None,
    phi_step: float | None,
    latitudes: int | None,
    longitudes: int | None,
) -> tuple[int, int]:
    theta_ways = [way for way in (step, theta_step, latitudes) if way is not None]
    phi_ways = [way for way in (step, phi_step, longitudes) if way is not None]
    if len(theta_ways) != 1 or len(phi_ways) != 1:
        raise SphereError("give step, or theta_step and phi_step, or latitudes and longitudes")
    option = "step" if step is not None else "theta_step" if latitudes is None else "latitudes"
    if latitudes is None:
        latitudes = _intervals(180, theta_ways[0], option) + 1
    if longitudes is None:
        longitudes = _intervals(360, phi_ways[0], "phi_step" if step is None else "step")
    if latitudes < 3 or longitudes < 3:
        raise SphereError("a grid needs at least 3 latitudes and 3 longitudes", option)
    check_point_count((latitudes - 2) * longitudes + 2, option)
    return latitudes, longitudes


def constant_step(
    step: float | None = None,
    theta_step: float | None = None,
    phi_step: float | None = None,
    latitudes: int | None = None,
    longitudes: int | None = None,
) -> Grid:
    latitudes, longitudes = _ring_counts(step, theta_step, phi_step, latitudes, longitudes)
    description = f"constant-step, {180 / (latitudes - 1):.4g} x {360 / longitudes:.4g} degrees"
    return grid_of_rings(np.linspace(0, 180, latitudes), longitudes, description)


def theta_dependent_phi(
    step: float | None = None,
    theta_step: float | None = None,
    phi_step: float | None = None,
    latitudes: int | None = None,
    longitudes: int | None = None,
) -> Grid:
    latitudes, longitudes = _ring_counts(step, theta_step, phi_step, latitudes, longitudes)
    theta_deg = np.linspace(0, 180, latitudes)
    # The nudge keeps sin(30 degrees), which comes out a hair under a half, from losing a point.
    counts = 1 + np.floor((longitudes - 1) * np.sin(np.radians(theta_deg)) + 1e-9)
    description = f"theta-dependent-phi, {latitudes} latitudes, {longitudes} points on the equator"
    return grid_of_rings(theta_deg, np.maximum(counts, 2), description)


def gauss_legendre(latitudes: int, longitudes: int | None = None) -> Grid:
    longitudes = 2 * latitudes if longitudes is None else longitudes
    if not 2 <= latitudes <= 1000 or longitudes < 3:
        raise SphereError("give 2 to 1,000 latitudes and at least 3 longitudes", "latitudes")
    check_point_count(latitudes * longitudes, "latitudes")
    nodes = np.polynomial.legendre.leggauss(latitudes)[0]
    return grid_of_rings(
        np.degrees(np.arccos(-nodes)), longitudes, f"gauss-legendre, {latitudes} x {longitudes}"
    )


def equal_area(points: int) -> Grid:
    """The centres of Leopardi's recursive zonal partition: two polar caps and collars between."""
    check_point_count(points, "points")
    region_area = 4 * math.pi / points
    cap_rad = 2 * math.asin(math.sqrt(1 / points))
    collars = max(1, round((math.pi - 2 * cap_rad) / math.sqrt(region_area)))
    ideal_edges = np.linspace(cap_rad, math.pi - cap_rad, collars + 1)
    regions_above = np.floor(points * np.sin(ideal_edges / 2) ** 2 + 0.5 + 1e-9)
    edges_deg = np.degrees(2 * np.arcsin(np.sqrt(regions_above / points)))
    counts = np.diff(regions_above)
    # Each collar is turned against the one above, so that their points interleave.
    turns = [0.0]
    for above, below in itertools.pairwise(counts):
        shift = (1 / below - 1 / above) / 2 + math.gcd(int(above), int(below)) / (2 * above * below)
        turns.append(turns[-1] + shift)
    grid = grid_of_rings(
        [0, *(edges_deg[:-1] + edges_deg[1:]) / 2, 180],
        [1, *counts, 1],
        f"equal-area, {points} points",
        [0, *(360 * floats(turns) + 180 / counts), 0],
    )
    return replace(grid, preferred_rule="equal-weight")


@dataclass(frozen=True)
class RayleighSteps:
    """The reference steps of TS 38.141-2 I.2.2."""

    theta_deg: float
    phi_deg: float

    @property
    def equal_area_points(self) -> int:
        return math.ceil(4 * math.pi / (math.radians(self.theta_deg) * math.radians(self.phi_deg)))


def rayleigh_steps(
    frequency: float,
    size: float | None = None,
    width: float | None = None,
    depth: float | None = None,
    height: float | None = None,
    shape: str = "box",
) -> RayleighSteps:
    if width is not None and height is not None and (depth is not None or shape == "flat-array"):
        across_m = width if shape == "flat-array" else math.hypot(width, depth or 0)
        along_m = height if shape == "flat-array" else math.hypot(across_m, height)
    elif size is not None and width is None and depth is None and height is None:
        across_m = along_m = size
    else:
        raise SphereError("give size, or width, depth and height (a flat-array has no depth)")

    def step_deg(length_m: float) -> float:
        ratio = min(1.0, 1 / wavelengths(length_m, frequency))
        return min(math.degrees(math.asin(ratio) if shape == "flat-array" else ratio), RAYLEIGH_CAP_DEG)

    return RayleighSteps(step_deg(along_m), step_deg(across_m))


def rayleigh(
    frequency: float,
    size: float | None = None,
    width: float | None = None,
    depth: float | None = None,
    height: float | None = None,
    shape: str = "box",
) -> Grid:
    """The coarsest constant steps that divide the sphere and do not pass the reference steps."""
    steps = rayleigh_steps(frequency, size, width, depth, height, shape)
    grid = constant_step(
        latitudes=math.ceil(180 / steps.theta_deg - 1e-9) + 1,
        longitudes=math.ceil(360 / steps.phi_deg - 1e-9),
    )
    return replace(
        grid,
        description=f"rayleigh, reference steps {steps.theta_deg:.4g} x {steps.phi_deg:.4g} degrees "
        f"(equal-area: {steps.equal_area_points} points), as {grid.description}",
    )
