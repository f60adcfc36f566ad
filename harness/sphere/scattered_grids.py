"""Grids of near-constant density: golden spirals and charged particles.

The arguments of a grid's function are the keys that users write.
"""

import math

import numpy as np

from harness.sphere.directions import (
    Floats,
    SphereError,
    angles_deg,
    floats,
    normalised,
    polarisation_axes,
    tangential_part,
    unit_vectors,
)
from harness.sphere.grid import Grid, check_point_count

MAX_CHARGED_POINTS = 10_000
MAX_PUBLISHED_POINTS = 500
_GOLDEN_ANGLE_DEG = 180 * (3 - math.sqrt(5))

_PUBLISHED_GAIN = 5e-4  # radians per unit of force, as proposed in 3GPP RAN4 for 140 points
_PUBLISHED_MAX_STEPS = 200_000  # its authors needed 47,798
_PUBLISHED_STILL_RAD = 1e-13  # a smaller move counts as none

# The minimiser gives a large set fewer steps: it is as even as it will get long before its energy settles.
_MIN_STEPS = 150
_MAX_STEPS = 3_000
_STEPS_TIMES_POINTS = 1_500_000
_ENERGY_TOLERANCE = 1e-14  # relative

# Pairs of points are summed in blocks that stay in the processor's cache.
_PAIRS_PER_BLOCK = 60_000
_MIN_ROWS_PER_BLOCK = 16
_MIN_SQUARED_DISTANCE = 1e-18  # keeps the force between coincident points finite


def golden_spiral(points: int, poles: bool = False, first_turn: int = 0, mirror: bool = False) -> Grid:
    """Points in equal steps of z, each turned from the last by the golden angle g.

    For i = 0..N-1, z = 1 - (2 i + 1) / N, or with `poles` 1 - 2 i / (N - 1); phi = (i + first_turn) g.
    `mirror` reverses phi, as the Fibonacci grid of TS 38.141-2 I.4 does.
    """
    check_point_count(points, "points")
    index = np.arange(points)
    z = 1 - 2 * index / (points - 1) if poles else 1 - (2 * index + 1) / points
    turn_deg = -_GOLDEN_ANGLE_DEG if mirror else _GOLDEN_ANGLE_DEG
    phi_deg = floats((index + first_turn) * turn_deg) % 360
    return Grid(
        np.degrees(np.arccos(z)), phi_deg, f"golden-spiral, {points} points", preferred_rule="voronoi"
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
    """Points that repel each other like equal charges, at a minimum of the sum of 1 / distance.

    `poles`, `first_turn` and `mirror` shape a spiral start, and `seed` a random one.
    """
    published = method == "published"
    check_point_count(points, "points", MAX_PUBLISHED_POINTS if published else MAX_CHARGED_POINTS)
    if start == "spiral":
        vectors = golden_spiral(points, poles=poles, first_turn=first_turn, mirror=mirror).vectors
    else:
        vectors = _random_start(start, points, np.random.default_rng(seed))
    settled = published_iteration(vectors) if published else _minimise_energy(vectors)
    theta_deg, phi_deg = angles_deg(settled)
    return Grid(theta_deg, phi_deg, f"charged-particle, {points} points", preferred_rule="equal-weight")


def _random_start(kind: str, points: int, rng: np.random.Generator) -> Floats:
    """Uniformly random unit vectors, drawn in one of three ways: gaussian, arccos or cube."""
    if kind == "gaussian":
        return normalised(rng.standard_normal((points, 3)))
    if kind == "arccos":
        theta_deg = np.degrees(np.arccos(1 - 2 * rng.random(points)))
        phi_deg = 360 * rng.random(points)
        return unit_vectors(theta_deg, phi_deg)
    in_ball = np.empty((0, 3))
    while len(in_ball) < points:
        in_cube = rng.uniform(-1, 1, (points, 3))
        in_ball = np.concatenate([in_ball, in_cube[np.linalg.norm(in_cube, axis=1) <= 1]])
    return normalised(in_ball[:points])


def _energy_and_forces(vectors: Floats) -> tuple[float, Floats]:
    """The sum of 1 / distance over all pairs, and the force on each point.

    The force is F_i = sum_j (r_i - r_j) / |r_i - r_j|^3. Its r_i term is left out, being radial.
    """
    energy = 0.0
    forces = np.zeros_like(vectors)
    rows_per_block = max(_MIN_ROWS_PER_BLOCK, _PAIRS_PER_BLOCK // len(vectors))
    for first in range(0, len(vectors), rows_per_block):
        # Pair the block's points with themselves and with all later points.
        block = vectors[first : first + rows_per_block]
        partners = vectors[first:]
        size = len(block)

        # For unit vectors |a - b|^2 = 2 - 2 a . b. Working in place saves time in this inner loop.
        squared_distances = block @ (-2 * partners.T)
        squared_distances += 2
        np.fill_diagonal(squared_distances, np.inf)  # no point acts on itself
        np.maximum(squared_distances, _MIN_SQUARED_DISTANCE, out=squared_distances)

        inverse_distances = np.reciprocal(np.sqrt(squared_distances))
        counted_twice = inverse_distances[:, :size].sum() / 2  # the pairs within the block
        energy += float(inverse_distances.sum() - counted_twice)

        inverse_cubes = np.divide(inverse_distances, squared_distances, out=inverse_distances)
        forces[first : first + size] -= inverse_cubes @ partners
        forces[first + size :] -= inverse_cubes[:, size:].T @ block
    return energy, forces


def _minimise_energy(start: Floats) -> Floats:
    """Settle the charges with L-BFGS. The vectors may take any length, so it needs no constraints."""
    from scipy.optimize import minimize

    def energy_and_gradient(coordinates: Floats) -> tuple[float, Floats]:
        positions = coordinates.reshape(-1, 3)
        lengths = np.linalg.norm(positions, axis=1, keepdims=True)
        vectors = positions / lengths
        energy, forces = _energy_and_forces(vectors)
        gradient = -tangential_part(forces, vectors) / lengths
        return energy, gradient.ravel()

    steps = max(_MIN_STEPS, min(_MAX_STEPS, _STEPS_TIMES_POINTS // len(start)))
    found = minimize(
        energy_and_gradient,
        start.ravel(),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": steps, "ftol": _ENERGY_TOLERANCE},
    )
    return normalised(found.x.reshape(-1, 3))


def published_iteration(start: Floats, max_steps: int = _PUBLISHED_MAX_STEPS) -> Floats:
    """Settle the charges with the fixed-gain iteration proposed in 3GPP RAN4.

    Each step adds k F_theta to theta and k F_phi to phi. As published, it does not divide by sin(theta).
    """
    theta_deg, phi_deg = angles_deg(start)
    for _ in range(max_steps):
        _, forces = _energy_and_forces(unit_vectors(theta_deg, phi_deg))
        theta_axes, phi_axes = polarisation_axes(theta_deg, phi_deg)
        theta_moves_rad = _PUBLISHED_GAIN * np.sum(forces * theta_axes, axis=1)
        phi_moves_rad = _PUBLISHED_GAIN * np.sum(forces * phi_axes, axis=1)
        theta_deg = theta_deg + np.degrees(theta_moves_rad)
        phi_deg = phi_deg + np.degrees(phi_moves_rad)
        moved_rad = max(np.abs(theta_moves_rad).max(), np.abs(phi_moves_rad).max())
        if moved_rad < _PUBLISHED_STILL_RAD:
            return unit_vectors(theta_deg, phi_deg)
    raise SphereError(
        f"the published iteration did not converge in {max_steps:,} steps (points still move by "
        f"{moved_rad:.1e} rad); its gain suits 140 points from the spiral. Use method: fast",
        "method",
    )
