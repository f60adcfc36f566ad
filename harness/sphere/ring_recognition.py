"""Recognises rings of constant theta in angles that jitter, repeat or come in any order."""

import itertools
from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import Floats, Ints, SphereError, floats

_MAX_JITTER_DEG = 1.5
_CENTRE_MISS_DEG = 0.25
_FINE_GAP_DEG = 1.0  # a gap this small in a ring is never a hole
_SWEPT_GAP_DEG = 10.0


@dataclass(frozen=True, eq=False)
class RingSet:
    """Every ring of the grid that the rows lie on, measured or not."""

    theta_deg: Floats
    of_row: Ints
    kind: str

    @property
    def step_deg(self) -> float:
        return float(np.median(np.diff(self.theta_deg)))


def _tolerance_deg(step_deg: float) -> float:
    return min(0.2 * step_deg, _MAX_JITTER_DEG)


def _theta_clusters(theta_deg: Floats) -> list[Floats] | None:
    ordered = np.sort(theta_deg)
    gaps = np.diff(ordered)
    clusters = np.split(ordered, np.flatnonzero(gaps > min(0.35 * gaps.max(), _MAX_JITTER_DEG)) + 1)
    if len(clusters) < 2 or len(theta_deg) < 2 * len(clusters):
        return None
    # A stray read-back is no ring of its own.
    stray = max(map(len, clusters)) // 10
    return [
        rows
        for number, rows in enumerate(clusters)
        if len(rows) > min(stray, 2) or number in (0, len(clusters) - 1)
    ]


def missing_ring(theta_deg: Floats) -> tuple[float, float] | None:
    """For rings that fit no known grid: the ends of a gap much wider than those on either side."""
    clusters = _theta_clusters(theta_deg) or []
    if len(clusters) < 4 or len(theta_deg) < 8 * len(clusters):
        return None
    gaps = floats([below[0] - above[-1] for above, below in itertools.pairwise(clusters)])
    beside = np.maximum(np.append(gaps[1:], 0), np.insert(gaps[:-1], 0, 0))
    widest = int(np.argmax(gaps / beside))
    return (
        (float(clusters[widest][-1]), float(clusters[widest + 1][0]))
        if gaps[widest] > max(1.7 * beside[widest], 2 * _MAX_JITTER_DEG)
        else None
    )


def find_rings(theta_deg: Floats) -> RingSet | None:
    if np.ptp(theta_deg) < 2 * _MAX_JITTER_DEG:
        raise SphereError(f"every row has theta near {theta_deg[0]:.4g} degrees: a single cut is no sphere")
    if (clusters := _theta_clusters(theta_deg)) is None:
        return None
    centres = floats([cluster[len(cluster) // 2] for cluster in clusters])
    typical_deg = float(np.sort(np.diff(centres))[(len(centres) - 2) // 2])
    step_deg = float(np.ptp(centres) / np.rint(np.diff(centres) / typical_deg).sum())
    spread_deg = max(float(cluster[-1] - cluster[0]) for cluster in clusters) / 2
    intervals = max(round(180 / step_deg), 2)
    candidates = [("constant-step", np.linspace(0, 180, intervals + 1))]
    for count in range(max(len(centres), intervals - 1), min(intervals + 1, 200)):
        nodes = np.polynomial.legendre.leggauss(count)[0]
        candidates.append(("gauss-legendre", np.degrees(np.arccos(-nodes))))
    if len(centres) >= 4:
        candidates.append(("offset", np.arange(centres[0] % step_deg, 180, step_deg)))
    for kind, rings_deg in candidates:
        of_row = np.searchsorted((rings_deg[:-1] + rings_deg[1:]) / 2, theta_deg)
        misses_deg = np.abs(theta_deg - rings_deg[of_row])
        # A read-back may have one offset. Rings that each miss in their own way are some other grid's.
        offsets_deg = centres - rings_deg[np.abs(centres[:, None] - rings_deg).argmin(axis=1)]
        alike = len(centres) < 4 or np.ptp(offsets_deg[1:-1]) <= _CENTRE_MISS_DEG + 2 * spread_deg
        near = np.quantile(misses_deg, 0.99) <= _tolerance_deg(step_deg) and misses_deg.max() <= step_deg / 4
        if near and alike:
            return RingSet(rings_deg, of_row, kind)
    return None


def _gaps_round(phi_deg: Floats) -> tuple[Floats, Floats]:
    ordered = np.sort(phi_deg)
    return ordered, np.diff(ordered, append=ordered[0] + 360)


def even_ring(phi_deg: Floats) -> tuple[int, float] | None:
    """The count and first phi of the evenly spread points that these angles lie on, if they do."""
    gaps = _gaps_round(phi_deg)[1]
    count = int(np.count_nonzero(gaps > 0.35 * gaps.max()))
    step_deg = 360 / count
    first_deg = float(np.degrees(np.angle(np.exp(1j * count * np.radians(phi_deg)).sum()))) / count
    for offset_deg in (0.0, first_deg % step_deg):
        places = (phi_deg - offset_deg) / step_deg
        if np.abs(places - np.rint(places)).max() * step_deg <= _tolerance_deg(step_deg):
            return count, offset_deg
    return None


def hole_in_ring(phi_deg: Floats, theta_deg: float, ring_step_deg: float) -> tuple[float, float] | None:
    """The ends of the widest gap in an uneven ring, if points are missing there."""
    ordered, gaps = _gaps_round(phi_deg)
    widest = int(np.argmax(gaps))
    steps = np.delete(gaps, widest)
    steps = steps[steps > min(_FINE_GAP_DEG, 0.2 * gaps[widest])]
    usual_deg = float(np.median(steps)) if len(steps) else 0.0
    stepped = len(steps) > 0 and np.mean(np.abs(steps - usual_deg) <= 0.15 * usual_deg) >= 0.6
    half_a_ring_deg = ring_step_deg / 2 / max(float(np.sin(np.radians(theta_deg))), 0.1)
    allowed_deg = (
        max(_FINE_GAP_DEG, 1.6 * usual_deg)
        if stepped
        else max(_SWEPT_GAP_DEG, 1.6 * usual_deg, half_a_ring_deg)
    )
    if gaps[widest] <= max(allowed_deg, ring_step_deg / 3):
        return None
    return float(ordered[widest]), float(ordered[widest] + gaps[widest])


def resample_ring(phi_deg: Floats, values: Floats, count: int) -> Floats:
    """The mean, over each of `count` even cells, of straight lines through the samples."""
    angles, which = np.unique(phi_deg, return_inverse=True)
    means = np.bincount(which, values) / np.bincount(which)
    edges = (np.arange(count + 1) - 0.5) * 360 / count
    knots = np.unique(np.concatenate([edges, (angles - edges[0]) % 360 + edges[0]]))
    heights = np.interp(knots, angles, means, period=360)
    area = np.concatenate([[0], np.cumsum(np.diff(knots) * (heights[:-1] + heights[1:]) / 2)])
    return floats(np.diff(np.interp(edges, knots, area)) * count / 360)
