"""Weights for a band of theta. They stay fractions of the whole sphere."""

import itertools

import numpy as np

from harness.sphere.directions import SAME_ANGLE_DEG, Floats, SphereError, floats, mean_spacing_deg
from harness.sphere.grid import Grid, Rings
from harness.sphere.quadrature import weights_of

Band = tuple[float, float]

WHOLE_SPHERE: Band = (0.0, 180.0)
NAMED_BANDS: dict[str, Band] = {
    "near-horizon-45": (45.0, 135.0),
    "near-horizon-30": (60.0, 120.0),
    "upper-hemisphere": (0.0, 90.0),
    "lower-hemisphere": (90.0, 180.0),
}


def band_share(band: Band) -> float:
    return float(np.cos(np.radians(band[0])) - np.cos(np.radians(band[1]))) / 2


def _inside_share(theta_deg: Floats, width_deg: float, band: Band) -> Floats:
    low, high = (np.clip(theta_deg + side * width_deg / 2, 0, 180) for side in (-1, 1))
    return floats(np.clip(np.minimum(high, band[1]) - np.maximum(low, band[0]), 0, None) / (high - low))


def _cubic_ring_weights(rings: Rings, band: Band) -> Floats:
    """Integrates local cubics through the rings that span the band, so no other ring is needed."""
    theta = rings.theta_deg
    first = max(int(np.searchsorted(theta, band[0] + SAME_ANGLE_DEG)) - 1, 0)
    last = min(int(np.searchsorted(theta, band[1] - SAME_ANGLE_DEG)), len(theta) - 1)
    edges = np.unique([*band, *theta[(theta > band[0]) & (theta < band[1])]])
    nodes, node_weights = np.polynomial.legendre.leggauss(8)
    weights = np.zeros(len(theta))
    for low, high in itertools.pairwise(edges):
        at = (low + high) / 2 + nodes * (high - low) / 2
        area = node_weights * np.sin(np.radians(at)) * np.radians(high - low) / 4
        start = max(first, min(int(np.searchsorted(theta, at[0])) - 2, last - 3))
        stencil = range(start, min(start + 3, last) + 1)
        for ring in stencil:
            factors = [
                (at - theta[other]) / (theta[ring] - theta[other]) for other in stencil if other != ring
            ]
            weights[ring] += np.sum(area * np.prod(factors, axis=0))
    return weights


def band_weights(grid: Grid, rule: str, band: Band) -> Floats:
    if band == WHOLE_SPHERE:
        return weights_of(grid, rule)
    if grid.rings and rule in ("clenshaw-curtis", "gauss-legendre"):
        return grid.rings.share_out(_cubic_ring_weights(grid.rings, band))
    on_even_rings = grid.rings is not None and grid.rings.evenly_spaced
    width_deg = (
        float(grid.rings.theta_deg[1]) if grid.rings and on_even_rings else mean_spacing_deg(len(grid))
    )
    whole = weights_of(grid, rule)
    weights = whole * _inside_share(grid.theta_deg, width_deg, band)
    if not weights.any():
        raise SphereError(f"the grid has no points between theta {band[0]:g} and {band[1]:g}", "band")
    if rule == "sin-theta":  # the classical sum, with half weights on the edge rings
        return weights
    return floats(weights * band_share(band) * whole.sum() / weights.sum())
