"""A set of directions, and the rings that it may form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from harness.sphere.directions import (
    SAME_ANGLE_DEG,
    Direction,
    Floats,
    Ints,
    Mask,
    SphereError,
    at_pole,
    floats,
    unit_vectors,
)

MIN_POINTS = 4  # fewer always lie on one circle
MAX_POINTS = 100_000

# How far rounded angles may be from equal steps, and still count as equal steps.
_THETA_TOLERANCE_DEG = 10 * SAME_ANGLE_DEG
_PHI_TOLERANCE_DEG = 1e-3


@dataclass(frozen=True, eq=False)
class Rings:
    """Circles of constant theta, each with its points evenly spread in phi."""

    theta_deg: Floats  # of each ring, rising
    counts: Ints  # the number of points on each ring
    of_point: Ints  # the ring that each point of the grid is on

    @property
    def evenly_spaced(self) -> bool:
        """Whether the rings run from pole to pole in equal steps."""
        even_deg = np.linspace(0, 180, len(self.theta_deg))
        return bool(np.allclose(self.theta_deg, even_deg, rtol=0, atol=_THETA_TOLERANCE_DEG))

    def share_out(self, ring_weights: Floats) -> Floats:
        """Each point's weight, when a ring's weight is shared equally among its points."""
        return floats((ring_weights / self.counts)[self.of_point])


@dataclass(frozen=True, eq=False)
class Grid:
    """A set of directions, each listed once."""

    theta_deg: Floats
    phi_deg: Floats
    description: str = ""
    preferred_rule: str | None = None  # the quadrature rule that a grid of near-even density is made for
    supplied_weights: Floats | None = None  # fractions of the sphere, if the points came with them
    stand_ins: int = 0  # this many points at the end are never measured: they fill a cap that was left out

    def __len__(self) -> int:
        return len(self.theta_deg)

    @cached_property
    def vectors(self) -> Floats:
        """The points as unit vectors, one a row."""
        return unit_vectors(self.theta_deg, self.phi_deg)

    @cached_property
    def directions(self) -> list[Direction]:
        """The points as pairs of theta and phi."""
        return list(zip(self.theta_deg.tolist(), self.phi_deg.tolist(), strict=True))

    def within(self, theta_min_deg: float = 0, theta_max_deg: float = 180) -> Mask:
        """The points to be measured between these limits. Stand-ins never are."""
        listed = np.arange(len(self)) < len(self) - self.stand_ins
        above_min = self.theta_deg >= theta_min_deg - SAME_ANGLE_DEG
        below_max = self.theta_deg <= theta_max_deg + SAME_ANGLE_DEG
        return listed & above_min & below_max

    @cached_property
    def rings(self) -> Rings | None:
        """The rings that the points form, in whatever order they come; None for scattered points."""
        rings = _group_by_theta(self.theta_deg)
        if len(rings.counts) < 2:
            return None
        single_point_off_pole = (rings.counts < 2) & ~at_pole(rings.theta_deg)
        if single_point_off_pole.any() or not _even_in_phi(rings, self.phi_deg):
            return None
        return rings


def _group_by_theta(theta_deg: Floats) -> Rings:
    """One ring for each distinct theta, however its points are spread in phi."""
    order = np.argsort(theta_deg, kind="stable")
    starts_ring = np.diff(theta_deg[order], prepend=-1.0) > SAME_ANGLE_DEG
    ring_of_point = np.empty(len(theta_deg), dtype=np.intp)
    ring_of_point[order] = np.cumsum(starts_ring) - 1
    return Rings(theta_deg[order][starts_ring], np.bincount(ring_of_point), ring_of_point)


def _even_in_phi(rings: Rings, phi_deg: Floats) -> bool:
    """Whether every ring of M points has steps of 360 / M degrees."""
    order = np.lexsort((phi_deg, rings.of_point))  # by ring, then by phi
    ring = rings.of_point[order]
    within_one_ring = np.diff(ring) == 0
    step_errors_deg = np.abs(np.diff(phi_deg[order]) - 360 / rings.counts[ring[1:]])
    return not np.any(step_errors_deg[within_one_ring] > _PHI_TOLERANCE_DEG)


def check_point_count(count: float, option: str, limit: int = MAX_POINTS) -> None:
    """Refuse a grid with too many or too few points, blaming `option`."""
    if count > limit:
        raise SphereError(f"this grid would have {count:,.0f} points; the limit is {limit:,}", option)
    if count < MIN_POINTS:
        raise SphereError(f"a grid needs at least {MIN_POINTS} points", option)


def grid_of_rings(
    theta_deg: ArrayLike, counts: ArrayLike, description: str, first_phi_deg: ArrayLike = 0.0
) -> Grid:
    """Rings of evenly spread points, ring by ring. A ring on a pole is one point.

    `counts` and `first_phi_deg` each give one value for all the rings, or one for each.
    """
    ring_theta_deg = floats(theta_deg)
    sizes = np.where(at_pole(ring_theta_deg), 1, np.asarray(counts, dtype=np.intp))
    offsets_deg = np.broadcast_to(floats(first_phi_deg), ring_theta_deg.shape)

    ring = np.repeat(np.arange(len(sizes)), sizes)
    first_point_of_ring = np.cumsum(sizes) - sizes
    index_in_ring = np.arange(len(ring)) - first_point_of_ring[ring]
    phi_deg = index_in_ring * 360 / sizes[ring] + offsets_deg[ring]
    return Grid(ring_theta_deg[ring], phi_deg % 360, description)
