"""Weights for a band of theta, such as a hemisphere.

The weights stay fractions of the whole sphere. So the total of an isotropic source over a hemisphere
is 3.01 dB less than its EIRP.
"""

import itertools

import numpy as np

from harness.sphere.directions import SAME_ANGLE_DEG, Floats, SphereError, floats, mean_spacing_deg
from harness.sphere.grid import Grid, Rings
from harness.sphere.quadrature import weights_of

Band = tuple[float, float]  # the lowest and highest theta, in degrees

WHOLE_SPHERE: Band = (0.0, 180.0)
NAMED_BANDS: dict[str, Band] = {
    "near-horizon-45": (45.0, 135.0),
    "near-horizon-30": (60.0, 120.0),
    "upper-hemisphere": (0.0, 90.0),
    "lower-hemisphere": (90.0, 180.0),
}

# These rules owe their accuracy to the whole sphere: a subset of their weights would lose it.
_HIGH_ORDER_RULES = ("clenshaw-curtis", "gauss-legendre")
_RINGS_PER_CUBIC = 4
_NODES_PER_INTERVAL = 8  # Gauss-Legendre nodes: ample for a cubic times sin(theta)


def band_share(band: Band) -> float:
    """The band's area as a fraction of the sphere."""
    low_deg, high_deg = band
    return float(np.cos(np.radians(low_deg)) - np.cos(np.radians(high_deg))) / 2


def band_weights(grid: Grid, rule: str, band: Band) -> Floats:
    """Each point's weight in the total over the band."""
    if band == WHOLE_SPHERE:
        return weights_of(grid, rule)
    if grid.rings is not None and rule in _HIGH_ORDER_RULES:
        return grid.rings.share_out(_cubic_ring_weights(grid.rings, band))

    sphere_weights = weights_of(grid, rule)
    weights = sphere_weights * _share_inside_band(grid, band)
    if not weights.any():
        raise SphereError(f"the grid has no points between theta {band[0]:g} and {band[1]:g}", "band")
    if rule == "sin-theta":
        return weights  # the classical sum, with half weights on the edge rings, is not normalised
    return floats(weights * band_share(band) * sphere_weights.sum() / weights.sum())


def _share_inside_band(grid: Grid, band: Band) -> Floats:
    """For each point, the fraction of its cell's extent in theta that lies inside the band."""
    if grid.rings is not None and grid.rings.evenly_spaced:
        cell_width_deg = float(grid.rings.theta_deg[1])
    else:
        cell_width_deg = mean_spacing_deg(len(grid))
    cell_low_deg = np.clip(grid.theta_deg - cell_width_deg / 2, 0, 180)
    cell_high_deg = np.clip(grid.theta_deg + cell_width_deg / 2, 0, 180)
    overlap_deg = np.minimum(cell_high_deg, band[1]) - np.maximum(cell_low_deg, band[0])
    return floats(np.maximum(overlap_deg, 0) / (cell_high_deg - cell_low_deg))


def _cubic_ring_weights(rings: Rings, band: Band) -> Floats:
    """Ring weights that integrate a piecewise cubic in theta over the band.

    Each interval between rings uses the cubic through the four nearest rings. Only the rings that
    span the band take part, so no other ring has to be measured.
    """
    low_deg, high_deg = band
    theta_deg = rings.theta_deg
    first_ring = max(int(np.searchsorted(theta_deg, low_deg + SAME_ANGLE_DEG)) - 1, 0)
    last_ring = min(int(np.searchsorted(theta_deg, high_deg - SAME_ANGLE_DEG)), len(theta_deg) - 1)
    inside_deg = theta_deg[(theta_deg > low_deg) & (theta_deg < high_deg)]
    nodes, node_weights = np.polynomial.legendre.leggauss(_NODES_PER_INTERVAL)

    weights = np.zeros(len(theta_deg))
    for start_deg, end_deg in itertools.pairwise(np.unique([low_deg, *inside_deg, high_deg])):
        nodes_deg = (start_deg + end_deg) / 2 + nodes * (end_deg - start_deg) / 2
        # An element of the sphere is sin(theta) dtheta / 2, and the node weights sum to 2.
        node_areas = node_weights * np.sin(np.radians(nodes_deg)) * np.radians(end_deg - start_deg) / 4
        next_ring = int(np.searchsorted(theta_deg, nodes_deg[0]))
        stencil = _rings_of_cubic(next_ring, first_ring, last_ring)
        for ring in stencil:
            weights[ring] += np.sum(node_areas * _lagrange_basis(theta_deg, stencil, ring, nodes_deg))
    return weights


def _rings_of_cubic(next_ring: int, first_ring: int, last_ring: int) -> range:
    """Two rings on each side of the interval before `next_ring`, shifted to stay within first..last."""
    start = min(next_ring - _RINGS_PER_CUBIC // 2, last_ring + 1 - _RINGS_PER_CUBIC)
    start = max(start, first_ring)
    return range(start, min(start + _RINGS_PER_CUBIC, last_ring + 1))


def _lagrange_basis(theta_deg: Floats, stencil: range, ring: int, at_deg: Floats) -> Floats:
    """The polynomial that is 1 on `ring` and 0 on the other rings of the stencil."""
    basis = np.ones_like(at_deg)
    for other in stencil:
        if other != ring:
            basis *= (at_deg - theta_deg[other]) / (theta_deg[ring] - theta_deg[other])
    return basis
