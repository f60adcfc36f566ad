"""Quadrature rules. Each turns a grid into weights, as fractions of the sphere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.sphere import cells
from harness.sphere.directions import Floats, SphereError, floats
from harness.sphere.grid import Grid


@dataclass(frozen=True)
class Rule:
    weights: Callable[[Grid], Floats]
    fits: Callable[[Grid], bool] = lambda grid: True
    needs: str = ""


def _sin_theta(theta: Floats, step: float) -> Floats:
    weights = step * np.sin(theta)
    weights[[0, -1]] = 0
    return weights


def _trapezoid(theta: Floats, step: float) -> Floats:
    halves = step * np.sin(theta[:-1] + step / 2) / 2
    return floats(np.append(halves, 0) + np.insert(halves, 0, 0))


def _surface_weighted(theta: Floats, step: float) -> Floats:
    weights = floats(2 * np.sin(theta) * np.sin(step / 2))
    weights[[0, -1]] = 1 - np.cos(step / 2)
    return weights


def _clenshaw_curtis(theta: Floats, step: float) -> Floats:
    intervals = len(theta) - 1
    weights = np.ones_like(theta)
    for j in range(1, intervals // 2 + 1):
        weights -= (1 if 2 * j == intervals else 2) * np.cos(2 * j * theta) / (4 * j**2 - 1)
    weights[1:-1] *= 2
    return weights / intervals


def _on_even_rings(ring_weights: Callable[[Floats, float], Floats]) -> Rule:
    def weights(grid: Grid) -> Floats:
        assert grid.rings
        theta = np.linspace(0, np.pi, len(grid.rings.theta_deg))
        return grid.rings.share_out(ring_weights(theta, float(theta[1])) / 2)

    return Rule(
        weights,
        lambda grid: grid.rings is not None and grid.rings.evenly_spaced,
        "rings in equal steps of theta from pole to pole",
    )


def _gauss_legendre(grid: Grid) -> Floats:
    assert grid.rings
    return grid.rings.share_out(np.polynomial.legendre.leggauss(len(grid.rings.theta_deg))[1] / 2)


def _on_gauss_nodes(grid: Grid) -> bool:
    if grid.rings is None or grid.rings.evenly_spaced or len(grid.rings.theta_deg) > 1000:
        return False
    nodes = np.polynomial.legendre.leggauss(len(grid.rings.theta_deg))[0]
    return bool(np.allclose(grid.rings.theta_deg, np.degrees(np.arccos(-nodes)), rtol=0, atol=0.06))


def _evenly_dense(grid: Grid) -> bool:
    if grid.preferred_rule:
        return True
    second_moments = grid.vectors.T @ grid.vectors / len(grid) - np.eye(3) / 3
    lopsided = max(np.abs(second_moments).max(), np.abs(grid.vectors.mean(axis=0)).max())
    return bool(lopsided < 0.015 + 0.5 / len(grid))


def _jacobian(grid: Grid) -> Floats:
    areas = cells.polyhedron_areas(grid.vectors)
    return floats(areas / areas.sum())


def _supplied(grid: Grid) -> Floats:
    assert grid.supplied_weights is not None
    return grid.supplied_weights


RULES: dict[str, Rule] = {
    "sin-theta": _on_even_rings(_sin_theta),
    "trapezoid": _on_even_rings(_trapezoid),
    "surface-weighted": _on_even_rings(_surface_weighted),
    "clenshaw-curtis": _on_even_rings(_clenshaw_curtis),
    "gauss-legendre": Rule(_gauss_legendre, _on_gauss_nodes, "a gauss-legendre grid"),
    "jacobian": Rule(_jacobian),
    "jacobian-4pi": Rule(lambda grid: cells.polyhedron_areas(grid.vectors) / (4 * np.pi)),
    "voronoi": Rule(lambda grid: cells.voronoi_areas(grid.vectors) / (4 * np.pi)),
    "equal-weight": Rule(
        lambda grid: np.full(len(grid), 1 / len(grid)), _evenly_dense, "points of even density"
    ),
    "supplied": Rule(
        _supplied, lambda grid: grid.supplied_weights is not None, "a grid that brings its own weights"
    ),
}


def fitting_rules(grid: Grid) -> list[str]:
    return [name for name, rule in RULES.items() if rule.fits(grid)]


def choose_rule(grid: Grid, wanted: str | None) -> str:
    """The wanted rule if it fits the grid; with none wanted, the best that does."""
    if wanted is None:
        best_first = ("supplied", grid.preferred_rule, "clenshaw-curtis", "gauss-legendre", "voronoi")
        return next(name for name in best_first if name and RULES[name].fits(grid))
    if not RULES[wanted].fits(grid):
        raise SphereError(
            f"{wanted} does not fit this grid ({grid.description}): it needs {RULES[wanted].needs}. "
            f"These fit: {', '.join(fitting_rules(grid))}",
            "quadrature",
        )
    return wanted


def weights_of(grid: Grid, rule: str | None = None) -> Floats:
    return RULES[choose_rule(grid, rule)].weights(grid)
