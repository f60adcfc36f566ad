"""Points and positive weights that minimise the error over all orientations of a given pattern."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from harness.sphere.directions import Floats, SphereError, angles_deg, floats, normalised, wavelengths
from harness.sphere.grid import Grid, check_point_count
from harness.sphere.patterns import Pattern, PlanarArray
from harness.sphere.spectrum import band_limit, power_spectrum

MAX_OPTIMISED_POINTS = 1_000
_KERNEL_STEPS = 40_000
_WEIGHT_GAIN = 4.0  # makes a step in a weight count about as much as a step in position
# A start with a symmetry keeps it, and finds the best minimum more often than a free start.
_SYMMETRIES = ("T", "D3", "C3", "D2")

Objective = Callable[[Floats], tuple[float, Floats]]


def _unpack(packed: Floats) -> tuple[Floats, Floats]:
    count = len(packed) // 4
    weights = np.exp(np.clip(_WEIGHT_GAIN * packed[3 * count :], -30, 30))
    return packed[: 3 * count].reshape(-1, 3), weights / weights.sum()


def _log_error(spectrum: Floats) -> Objective:
    coefficients = np.concatenate([[0], spectrum[1:]])
    cosines = np.linspace(-1, 1, _KERNEL_STEPS + 1)
    kernel = legendre.legval(cosines, coefficients)
    kernel_slope = legendre.legval(cosines, legendre.legder(coefficients))

    def objective(packed: Floats) -> tuple[float, Floats]:
        free, weights = _unpack(packed)
        lengths = np.linalg.norm(free, axis=1, keepdims=True)
        vectors = free / lengths
        dots = vectors @ vectors.T
        entry = ((dots + 1) * (_KERNEL_STEPS / 2) + 0.5).astype(np.intp)
        slope = kernel_slope[entry]
        potential = (kernel[entry] + slope * (dots - cosines[entry])) @ weights
        error = abs(float(weights @ potential)) + 1e-8  # the floor is the table's own accuracy
        pull = 2 * weights[:, None] * (slope @ (weights[:, None] * vectors))
        pull -= vectors * np.sum(pull * vectors, axis=1, keepdims=True)
        by_weight = 2 * _WEIGHT_GAIN * weights * (potential - error)
        return float(np.log(error)), np.concatenate([(pull / lengths).ravel(), by_weight]) / error

    return objective


def _symmetric_start(points: int, symmetry: str, rng: np.random.Generator) -> Floats:
    from scipy.spatial.transform import Rotation

    group = Rotation.create_group(symmetry)  # type: ignore[arg-type]  # the stubs lack numbered groups
    turns, axes = group.as_matrix(), group.as_rotvec()
    axes = normalised(floats(axes[np.linalg.norm(axes, axis=1) > 1e-6]))
    on_axes = [np.unique(np.round(turns @ axis, 7) + 0.0, axis=0) for axis in (*axes, *-axes)]
    short_orbits = list({orbit.tobytes(): orbit for orbit in on_axes}.values())
    choices = [
        choice
        for size in range(len(short_orbits) + 1)
        for choice in itertools.combinations(short_orbits, size)
        if (rest := points - sum(map(len, choice))) >= 0 and rest % len(turns) == 0
    ]
    if not choices:
        return normalised(rng.standard_normal((points, 3)))
    orbits = list(choices[rng.integers(len(choices))])
    while sum(map(len, orbits)) < points:
        orbits.append(turns @ rng.standard_normal(3))
    return normalised(np.vstack(orbits))


def _wanted_spectrum(pattern: Pattern | None, size_wavelengths: float | None) -> Floats:
    if size_wavelengths is None:
        return power_spectrum(pattern or PlanarArray(), 100)
    # Of a device known only by its size: every degree that it can excite, tapering to the band limit.
    limit = band_limit(size_wavelengths)
    if limit > 150:
        raise SphereError(f"{size_wavelengths:.0f} wavelengths is too large to optimise a grid for", "size")
    return floats(np.cos(np.pi / 2 * np.arange(limit) / limit) ** 4)


def optimised(
    points: int,
    pattern: Pattern | None = None,
    size: float | None = None,
    frequency: float | None = None,
    seed: int = 0,
    equal_weights: bool = False,
) -> Grid:
    from scipy.optimize import minimize

    check_point_count(points, "points", MAX_OPTIMISED_POINTS)
    if size is not None and (pattern is not None or frequency is None):
        raise SphereError("give either a pattern, or a size with a frequency", "size")
    spectrum = _wanted_spectrum(pattern, wavelengths(size, frequency) if size and frequency else None)
    # A trace of every degree keeps the points apart where the pattern alone would not care.
    degrees = np.arange(max(len(spectrum), 4 * int(points**0.5)))
    objective = _log_error(np.pad(spectrum, (0, len(degrees) - len(spectrum))) + 1e-3 / (1 + degrees) ** 2)
    bounds = [(None, None)] * (3 * points) + [(0, 0)] * points if equal_weights else None

    def descend(packed: Floats, steps: int) -> tuple[float, Floats]:
        found = minimize(
            objective, packed, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": steps}
        )
        return float(found.fun), found.x

    rng = np.random.default_rng(seed)
    symmetries = itertools.islice(itertools.cycle(_SYMMETRIES), max(1, min(16, 300_000 // points**2)))
    starts = [np.append(_symmetric_start(points, name, rng), np.zeros(points)) for name in symmetries]
    best = min((descend(start, 250) for start in starts), key=lambda found: found[0])[1]
    free, weights = _unpack(descend(best, 500)[1])
    theta_deg, phi_deg = angles_deg(free)
    order = np.argsort(theta_deg)
    return Grid(theta_deg[order], phi_deg[order], f"optimised, {points} points", "voronoi", weights[order])
