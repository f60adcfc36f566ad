"""Directions on the sphere. Theta runs from +z, phi from +x."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Direction = tuple[float, float]

SPEED_OF_LIGHT_M_S = 299_792_458.0
SAME_ANGLE_DEG = 1e-5
DB_PER_RELATIVE_ERROR = 10 / math.log(10)


class SphereError(ValueError):
    """A request that the geometry cannot meet. `option` or `row` says which input is at fault."""

    def __init__(self, cause: str, option: str | None = None, row: int | None = None) -> None:
        super().__init__(cause)
        self.option = option
        self.row = row


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def decibels(power: float) -> float:
    return 10 * math.log10(power) if power > 0 else -math.inf


def linear(level_db: float) -> float:
    return math.pow(10, level_db / 10)


def wavelengths(length_m: float, frequency_hz: float) -> float:
    return length_m * frequency_hz / SPEED_OF_LIGHT_M_S


def unit_vectors(theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
    theta, phi = np.radians(floats(theta_deg)), np.radians(floats(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def angles_deg(vectors: Floats) -> tuple[Floats, Floats]:
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)) % 360


def normalised(vectors: Floats) -> Floats:
    return floats(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def polarisation_axes(theta_deg: ArrayLike, phi_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The theta and phi unit vectors at each direction."""
    theta, phi = floats(theta_deg), floats(phi_deg)
    return unit_vectors(theta + 90, phi), unit_vectors(np.full_like(theta, 90), phi + 90)


def fold(theta_deg: ArrayLike, phi_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Any pair of angles as the same direction with theta in 0..180 and phi in 0..360."""
    theta = floats(theta_deg) % 360
    beyond = theta > 180
    return np.where(beyond, 360 - theta, theta), (floats(phi_deg) + 180 * beyond) % 360


def at_pole(theta_deg: Floats) -> Mask:
    return (theta_deg < SAME_ANGLE_DEG) | (theta_deg > 180 - SAME_ANGLE_DEG)


def mean_spacing_deg(point_count: float) -> float:
    return math.degrees(math.sqrt(4 * math.pi / point_count))


def orientation_matrix(about_xyz_deg: Sequence[float]) -> Floats:
    """The rotation about the fixed x, then y, then z axis."""
    if not any(about_xyz_deg):
        return np.eye(3)
    from scipy.spatial.transform import Rotation

    return floats(Rotation.from_euler("xyz", list(about_xyz_deg), degrees=True).as_matrix())


def random_rotations(count: int, rng: np.random.Generator) -> Floats:
    from scipy.spatial.transform import Rotation

    return floats(Rotation.random(count, rng=rng).as_matrix())


def nearest(points: Floats, queries: Floats, count: int, norm: float = 2) -> Ints:
    """For each query, the indices of its `count` nearest points, nearest first."""
    count = min(count, len(points))
    if len(points) * len(queries) <= 500_000:  # quicker than importing scipy
        distances = np.linalg.norm(queries[:, None] - points[None], ord=norm, axis=-1)
        return np.argsort(distances, axis=1, kind="stable")[:, :count]
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(queries, k=count, p=norm)[1], dtype=np.intp).reshape(-1, count)
