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

MAX_POINTS = 100_000


@dataclass(frozen=True, eq=False)
class Rings:
    """Circles of constant theta, each with its points evenly spread in phi."""

    theta_deg: Floats
    counts: Ints
    of_point: Ints

    @property
    def evenly_spaced(self) -> bool:
        """Whether the rings run from pole to pole in equal steps."""
        even = np.linspace(0, 180, len(self.theta_deg))
        return bool(np.allclose(self.theta_deg, even, rtol=0, atol=10 * SAME_ANGLE_DEG))

    def share_out(self, ring_weights: Floats) -> Floats:
        return floats((ring_weights / self.counts)[self.of_point])


@dataclass(frozen=True, eq=False)
class Grid:
    """Each direction once. `preferred_rule` and `supplied_weights` come from whatever made the points."""

    theta_deg: Floats
    phi_deg: Floats
    description: str = ""
    preferred_rule: str | None = None
    supplied_weights: Floats | None = None
    stand_ins: int = 0  # so many last points only stand for a cap that the user left out

    def __len__(self) -> int:
        return len(self.theta_deg)

    @cached_property
    def vectors(self) -> Floats:
        return unit_vectors(self.theta_deg, self.phi_deg)

    def within(self, theta_min_deg: float = 0, theta_max_deg: float = 180) -> Mask:
        """The points to be measured between these limits."""
        listed = np.arange(len(self)) < len(self) - self.stand_ins
        slack = SAME_ANGLE_DEG
        return listed & (self.theta_deg >= theta_min_deg - slack) & (self.theta_deg <= theta_max_deg + slack)

    @cached_property
    def directions(self) -> list[Direction]:
        return list(zip(self.theta_deg.tolist(), self.phi_deg.tolist(), strict=True))

    @cached_property
    def rings(self) -> Rings | None:
        by_theta = np.argsort(self.theta_deg, kind="stable")
        opens_ring = np.diff(self.theta_deg[by_theta], prepend=-1.0) > SAME_ANGLE_DEG
        of_point = np.empty(len(self), dtype=np.intp)
        of_point[by_theta] = np.cumsum(opens_ring) - 1
        counts = np.bincount(of_point)
        ring_theta_deg = self.theta_deg[by_theta][opens_ring]
        if len(counts) < 2 or np.any((counts < 2) & ~at_pole(ring_theta_deg)):
            return None
        order = np.lexsort((self.phi_deg, of_point))
        ring = of_point[order]
        uneven = np.abs(np.diff(self.phi_deg[order]) - 360 / counts[ring[1:]]) > 1e-3
        if np.any(uneven & (np.diff(ring) == 0)):
            return None
        return Rings(ring_theta_deg, counts, of_point)


def check_point_count(count: float, option: str, limit: int = MAX_POINTS) -> None:
    if count > limit:
        raise SphereError(f"this grid would have {count:,.0f} points; the limit is {limit:,}", option)
    if count < 4:
        raise SphereError("a grid needs at least 4 points", option)


def grid_of_rings(
    theta_deg: ArrayLike, counts: ArrayLike, description: str, first_phi_deg: ArrayLike = 0.0
) -> Grid:
    """Rings of evenly spread points; a ring on a pole is one point."""
    theta = floats(theta_deg)
    sizes = np.where(at_pole(theta), 1, np.asarray(counts, dtype=np.intp))
    ring = np.repeat(np.arange(len(theta)), sizes)
    place = np.arange(len(ring)) - (np.cumsum(sizes) - sizes)[ring]
    phi = place * 360 / sizes[ring] + np.broadcast_to(floats(first_phi_deg), theta.shape)[ring]
    return Grid(theta[ring], phi % 360, description)
