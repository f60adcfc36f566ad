"""Quadrature rules. Each turns a grid into weights w, as fractions of the sphere.

A total is then a weighted sum of linear powers (TS 38.161 A.3.5):

    TRP = sum w (EIRP_theta + EIRP_phi)
    TRS = 1 / sum w (1 / EIS_theta + 1 / EIS_phi)

The rules on rings have N intervals of d = pi / N, and rings at theta_n = n d for n = 0..N. They give
ring weights W_n, which sum to about 2. Each of a ring's M_n points has w = W_n / (2 M_n).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.sphere import cells
from harness.sphere.directions import Floats, SphereError, floats
from harness.sphere.grid import Grid
from harness.sphere.ring_grids import MAX_GAUSS_LATITUDES, gauss_legendre_theta_deg

_GAUSS_NODE_TOLERANCE_DEG = 0.06  # admits angles that were rounded to a tenth of a degree

# A judgement: N points are of even density if their moments are within 0.015 + 0.5 / N of a sphere's.
_MOMENT_TOLERANCE = 0.015
_MOMENT_TOLERANCE_POINTS = 0.5


def _fits_any_grid(grid: Grid) -> bool:
    return True


@dataclass(frozen=True)
class Rule:
    """A quadrature rule, and the grids that it can be used on."""

    weights: Callable[[Grid], Floats]
    fits: Callable[[Grid], bool] = _fits_any_grid
    needs: str = ""  # what `fits` asks for, in words for the user


def _sin_theta(theta: Floats, step: float) -> Floats:
    """W_n = d sin(theta_n): the classical rule (TR 38.810 G.1.2.1).

    It is left unnormalised, since users compare it with other software.
    """
    weights = step * np.sin(theta)
    weights[[0, -1]] = 0  # sin(pi) is not exactly zero
    return weights


def _trapezoid(theta: Floats, step: float) -> Floats:
    """Each interval gives d sin(its middle angle), half to each of its two rings. Not normalised."""
    half_intervals = step * np.sin(theta[:-1] + step / 2) / 2
    weights = np.zeros_like(theta)
    weights[:-1] += half_intervals
    weights[1:] += half_intervals
    return weights


def _surface_weighted(theta: Floats, step: float) -> Floats:
    """W_n = 2 sin(theta_n) sin(d / 2), and 1 - cos(d / 2) at a pole: the area within d / 2 of the ring."""
    weights = floats(2 * np.sin(theta) * np.sin(step / 2))
    weights[[0, -1]] = 1 - np.cos(step / 2)
    return weights


def _clenshaw_curtis(theta: Floats, step: float) -> Floats:
    """W_n = (c_n / N) [1 - sum over j = 1..N/2 of b_j cos(2 j theta_n) / (4 j^2 - 1)] (TR 38.810 G.1.2.1).

    b_j is 1 if 2 j = N, and otherwise 2. c_n is 1 at the poles, and otherwise 2.
    """
    intervals = len(theta) - 1
    weights = np.ones_like(theta)
    for j in range(1, intervals // 2 + 1):
        b_j = 1 if 2 * j == intervals else 2
        weights -= b_j * np.cos(2 * j * theta) / (4 * j**2 - 1)
    weights[1:-1] *= 2  # c_n
    return weights / intervals


def _has_even_rings(grid: Grid) -> bool:
    return grid.rings is not None and grid.rings.evenly_spaced


def _rule_on_even_rings(ring_weights: Callable[[Floats, float], Floats]) -> Rule:
    """The rule for a formula that gives W_n from theta_n and d, in radians."""

    def weights(grid: Grid) -> Floats:
        assert grid.rings is not None
        theta = np.linspace(0, np.pi, len(grid.rings.theta_deg))
        step = float(theta[1])
        return grid.rings.share_out(ring_weights(theta, step) / 2)

    return Rule(weights, _has_even_rings, needs="rings in equal steps of theta from pole to pole")


def _gauss_legendre(grid: Grid) -> Floats:
    """W_n is the Gauss-Legendre weight of the node cos(theta_n)."""
    assert grid.rings is not None
    _, ring_weights = np.polynomial.legendre.leggauss(len(grid.rings.theta_deg))
    return grid.rings.share_out(ring_weights / 2)


def _has_gauss_rings(grid: Grid) -> bool:
    """Whether the rings lie on the Gauss-Legendre nodes."""
    rings = grid.rings
    if rings is None or rings.evenly_spaced or len(rings.theta_deg) > MAX_GAUSS_LATITUDES:
        return False
    nodes_deg = gauss_legendre_theta_deg(len(rings.theta_deg))
    return bool(np.allclose(rings.theta_deg, nodes_deg, rtol=0, atol=_GAUSS_NODE_TOLERANCE_DEG))


# The rules on any points (TR 38.810 G.1.2.2 and G.1.3).


def _jacobian(grid: Grid) -> Floats:
    """Each point's share of the flat triangles round it, over the area of the whole polyhedron."""
    areas = cells.polyhedron_areas(grid.vectors)
    return floats(areas / areas.sum())


def _jacobian_over_4_pi(grid: Grid) -> Floats:
    """The same shares over the area of the sphere. That is larger, so this rule reads low."""
    return cells.polyhedron_areas(grid.vectors) / (4 * np.pi)


def _voronoi(grid: Grid) -> Floats:
    """The area of each point's Voronoi cell, over 4 pi."""
    return cells.voronoi_areas(grid.vectors) / (4 * np.pi)


def _equal_weight(grid: Grid) -> Floats:
    """1 / N for each of N points."""
    return np.full(len(grid), 1 / len(grid))


def _has_even_density(grid: Grid) -> bool:
    """Whether the grid was made to be even, or has the first and second moments of a uniform sphere."""
    if grid.preferred_rule:
        return True
    first_moment_errors = grid.vectors.mean(axis=0)
    second_moment_errors = grid.vectors.T @ grid.vectors / len(grid) - np.eye(3) / 3
    largest_error = max(np.abs(first_moment_errors).max(), np.abs(second_moment_errors).max())
    return bool(largest_error < _MOMENT_TOLERANCE + _MOMENT_TOLERANCE_POINTS / len(grid))


def _supplied(grid: Grid) -> Floats:
    assert grid.supplied_weights is not None
    return grid.supplied_weights


def _has_supplied_weights(grid: Grid) -> bool:
    return grid.supplied_weights is not None


RULES: dict[str, Rule] = {
    "sin-theta": _rule_on_even_rings(_sin_theta),
    "trapezoid": _rule_on_even_rings(_trapezoid),
    "surface-weighted": _rule_on_even_rings(_surface_weighted),
    "clenshaw-curtis": _rule_on_even_rings(_clenshaw_curtis),
    "gauss-legendre": Rule(_gauss_legendre, _has_gauss_rings, needs="a gauss-legendre grid"),
    "jacobian": Rule(_jacobian),
    "jacobian-4pi": Rule(_jacobian_over_4_pi),
    "voronoi": Rule(_voronoi),
    "equal-weight": Rule(_equal_weight, _has_even_density, needs="points of even density"),
    "supplied": Rule(_supplied, _has_supplied_weights, needs="a grid that brings its own weights"),
}


def fitting_rules(grid: Grid) -> list[str]:
    """The names of the rules that can be used on the grid."""
    return [name for name, rule in RULES.items() if rule.fits(grid)]


def choose_rule(grid: Grid, wanted: str | None) -> str:
    """The wanted rule, which must fit the grid. With none wanted, the best that fits."""
    if wanted is None:
        return _best_rule(grid)
    if not RULES[wanted].fits(grid):
        raise SphereError(
            f"{wanted} does not fit this grid ({grid.description}): it needs {RULES[wanted].needs}. "
            f"These fit: {', '.join(fitting_rules(grid))}",
            "quadrature",
        )
    return wanted


def _best_rule(grid: Grid) -> str:
    """The grid's own weights or rule; else a high-order rule on rings; else Voronoi, which fits any grid."""
    for name in ("supplied", grid.preferred_rule, "clenshaw-curtis", "gauss-legendre"):
        if name and RULES[name].fits(grid):
            return name
    return "voronoi"


def weights_of(grid: Grid, rule: str | None = None) -> Floats:
    """Each point's weight under the named rule, or under the best rule for the grid."""
    return RULES[choose_rule(grid, rule)].weights(grid)
