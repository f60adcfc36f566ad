"""Grids of near-constant density: golden spirals and charged particles."""

import math

import numpy as np

from harness.sphere.directions import (
    Floats,
    SphereError,
    angles_deg,
    floats,
    normalised,
    polarisation_axes,
    unit_vectors,
)
from harness.sphere.grid import Grid, check_point_count

MAX_CHARGED_POINTS = 10_000
MAX_PUBLISHED_POINTS = 500
_GOLDEN_ANGLE_DEG = 180 * (3 - math.sqrt(5))
_PUBLISHED_GAIN = 5e-4
_PUBLISHED_MAX_STEPS = 200_000
_PUBLISHED_STILL_RAD = 1e-13


def golden_spiral(points: int, poles: bool = False, first_turn: int = 0, mirror: bool = False) -> Grid:
    check_point_count(points, "points")
    index = np.arange(points)
    z = 1 - 2 * index / (points - 1) if poles else 1 - (2 * index + 1) / points
    phi_deg = (index + first_turn) * _GOLDEN_ANGLE_DEG * (-1 if mirror else 1) % 360
    return Grid(np.degrees(np.arccos(z)), phi_deg, f"golden-spiral, {points} points", "voronoi")


def random_start(kind: str, points: int, rng: np.random.Generator) -> Floats:
    if kind == "gaussian":
        return normalised(rng.standard_normal((points, 3)))
    if kind == "arccos":
        return unit_vectors(np.degrees(np.arccos(1 - 2 * rng.random(points))), 360 * rng.random(points))
    inside = np.empty((0, 3))
    while len(inside) < points:
        cube = rng.uniform(-1, 1, (points, 3))
        inside = np.concatenate([inside, cube[np.linalg.norm(cube, axis=1) <= 1]])
    return normalised(inside[:points])


def energy_and_forces(vectors: Floats) -> tuple[float, Floats]:
    """The sum of 1/distance over pairs, and the force on each point (but for its radial part)."""
    energy, forces = 0.0, np.zeros_like(vectors)
    rows = max(16, 60_000 // len(vectors))  # blocks that stay in the processor's cache
    for first in range(0, len(vectors), rows):
        block, rest = vectors[first : first + rows], vectors[first:]
        size = len(block)
        squared = block @ (-2 * rest.T)
        squared += 2
        np.fill_diagonal(squared, np.inf)
        np.maximum(squared, 1e-18, out=squared)
        inverse = np.reciprocal(np.sqrt(squared))
        energy += float(inverse.sum() - inverse[:, :size].sum() / 2)
        inverse /= squared
        forces[first : first + size] -= inverse @ rest
        forces[first + size :] -= inverse[:, size:].T @ block
    return energy, forces


def _minimise_energy(start: Floats) -> Floats:
    from scipy.optimize import minimize

    def objective(flat: Floats) -> tuple[float, Floats]:
        free = flat.reshape(-1, 3)
        lengths = np.linalg.norm(free, axis=1, keepdims=True)
        vectors = free / lengths
        energy, forces = energy_and_forces(vectors)
        tangential = forces - vectors * np.sum(forces * vectors, axis=1, keepdims=True)
        return energy, (-tangential / lengths).ravel()

    # Large sets are as even as they will get long before the last digit of the energy settles.
    steps = max(150, min(3000, 1_500_000 // len(start)))
    found = minimize(
        objective, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": steps, "ftol": 1e-14}
    )
    return normalised(found.x.reshape(-1, 3))


def published_iteration(start: Floats, max_steps: int = _PUBLISHED_MAX_STEPS) -> Floats:
    """The fixed-gain iteration proposed in 3GPP RAN4. Its gain was tuned for 140 points."""
    theta_deg, phi_deg = angles_deg(start)
    for _ in range(max_steps):
        forces = energy_and_forces(unit_vectors(theta_deg, phi_deg))[1]
        theta_rad, phi_rad = (
            _PUBLISHED_GAIN * np.sum(forces * axis, axis=1) for axis in polarisation_axes(theta_deg, phi_deg)
        )
        theta_deg, phi_deg = theta_deg + np.degrees(theta_rad), phi_deg + np.degrees(phi_rad)
        moved_rad = max(np.abs(theta_rad).max(), np.abs(phi_rad).max())
        if moved_rad < _PUBLISHED_STILL_RAD:
            return unit_vectors(theta_deg, phi_deg)
    raise SphereError(
        f"the published iteration did not converge in {max_steps:,} steps (points still move by "
        f"{moved_rad:.1e} rad); its gain suits 140 points from the spiral. Use method: fast",
        "method",
    )


def charged_particle(
    points: int,
    start: str = "spiral",
    seed: int = 0,
    method: str = "fast",
    poles: bool = False,
    first_turn: int = 0,
    mirror: bool = False,
) -> Grid:
    published = method == "published"
    check_point_count(points, "points", MAX_PUBLISHED_POINTS if published else MAX_CHARGED_POINTS)
    if start == "spiral":
        vectors = golden_spiral(points, poles, first_turn, mirror).vectors
    else:
        vectors = random_start(start, points, np.random.default_rng(seed))
    theta_deg, phi_deg = angles_deg(published_iteration(vectors) if published else _minimise_energy(vectors))
    return Grid(floats(theta_deg), phi_deg, f"charged-particle, {points} points", "equal-weight")
