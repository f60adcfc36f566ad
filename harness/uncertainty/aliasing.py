"""How much of each spherical-harmonic degree a rule wrongly adds to its total.

Over all orientations, the rule's relative mean-square error is the sum over l of S_l Q_l, where S_l is
the pattern's power in degree l (see `sphere/spectrum.py`). Q_l belongs to the grid and the rule:

    Q_l = (2 l + 1) x the mean over all axes a of (the rule's error for the pattern P_l(a . r))^2

For a whole sphere that equals sum_ij w_i w_j P_l(r_i . r_j), but it needs no sum over pairs of points.
"""

import numpy as np
from numpy.polynomial import legendre

from harness.sphere.bands import Band, band_share
from harness.sphere.directions import Floats, floats
from harness.sphere.grid import Grid
from harness.sphere.scattered_grids import golden_spiral

# Enough axes to find Q_l within about a tenth, and fewer on a large grid, which would be slow.
_MIN_AXES = 48
_MAX_AXES = 600
_PAIRS_OF_AXIS_AND_POINT = 1_000_000
_ANGLES_PER_DEGREE = 8  # P_l is interpolated between so many angles, to 2 % at the highest degree


def band_means(band: Band, max_degree: int) -> Floats:
    """The exact mean of P_l(cos theta) over the band, for l = 0..max_degree."""
    edges = legendre.legvander(np.cos(np.radians(band)), max_degree + 1)
    rises = edges[0] - edges[1]
    degrees = np.arange(1, max_degree + 1)
    # The integral of P_l is (P_(l+1) - P_(l-1)) / (2 l + 1).
    integrals = np.append(rises[1], (rises[2:] - rises[:-2]) / (2 * degrees + 1))
    return floats(integrals / (2 * band_share(band)))


def aliasing_by_degree(grid: Grid, weights: Floats, band: Band, max_degree: int) -> Floats:
    """Q_l for l = 0..max_degree. The weights sum to 1, so they give the mean over the band."""
    axis_count = int(np.clip(_PAIRS_OF_AXIS_AND_POINT // len(grid), _MIN_AXES, _MAX_AXES))
    axes = golden_spiral(2 * axis_count).vectors[:axis_count]  # opposite axes give the same square

    steps = _ANGLES_PER_DEGREE * max_degree
    weights_by_angle = np.array([_share_among_angles(grid.vectors @ axis, weights, steps) for axis in axes])
    by_rule = weights_by_angle @ legendre.legvander(np.cos(np.linspace(0, np.pi, steps + 1)), max_degree)
    exact = legendre.legvander(axes[:, 2], max_degree) * band_means(band, max_degree)
    return floats((2 * np.arange(max_degree + 1) + 1) * np.mean((by_rule - exact) ** 2, axis=0))


def _share_among_angles(cosines: Floats, weights: Floats, steps: int) -> Floats:
    """Share each point's weight between the two nearest of the angles 0, pi / steps, ..., pi."""
    places = np.arccos(np.clip(cosines, -1, 1)) * steps / np.pi
    below = np.minimum(places.astype(np.intp), steps - 1)
    upper_weights = weights * (places - below)
    lower = np.bincount(below, weights - upper_weights, steps + 1)
    return floats(lower + np.bincount(below + 1, upper_weights, steps + 1))
