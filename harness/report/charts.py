"""Charts of results, budgets, grids and studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from harness.analysis.results import MeasurementResult, Uncertainty
from harness.report.drawing import ALERT, GRID, INK, MAIN, SECOND, new_figure, sphere_map, tidy
from harness.sphere.cells import voronoi_cells
from harness.sphere.directions import Floats, angles_deg, floats, normalised
from harness.sphere.grid import Grid
from harness.uncertainty.budget import SYSTEMATIC
from harness.uncertainty.study import ErrorStatistics

_MOST_BARS = 14
_MOST_CELLS = 20_000


def against_frequency(results: Sequence[MeasurementResult]) -> Figure:
    figure = new_figure(10.6, 3.0)
    axes = figure.add_subplot()
    rows = [
        ((r.frequency_hz or 0) / 1e6, r.value or 0, r.uncertainty.expanded_db)
        for r in results
        if r.uncertainty
    ]
    megahertz, values, spreads = floats(sorted(rows)).T
    axes.fill_between(
        megahertz,
        values - spreads,
        values + spreads,
        color=MAIN,
        alpha=0.15,
        linewidth=0,
        label="expanded uncertainty",
    )
    axes.plot(megahertz, values, "o-", color=MAIN, markersize=3.5, label="result")
    for number, limit in enumerate(
        at for at in (results[0].limits.min, results[0].limits.max) if at is not None
    ):
        axes.axhline(limit, color=ALERT, linestyle="--", linewidth=1, label=None if number else "limit")
    axes.ticklabel_format(useOffset=False, style="plain")
    tidy(axes, "frequency, MHz", results[0].unit)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=8)
    return figure


def ranked_terms(uncertainty: Uncertainty) -> Figure:
    """Each term by what it alone would add to the expanded uncertainty."""
    sizes = [
        (term.standard_db * (1 if term.distribution == SYSTEMATIC else uncertainty.coverage_factor), term)
        for term in uncertainty.terms
        if term.counted
    ]
    ranked = sorted(sizes, key=lambda size: size[0])[-_MOST_BARS:]
    figure = new_figure(10.6, 0.9 + 0.2 * len(ranked))
    axes = figure.add_subplot()
    for source, colour in (("declared", MAIN), ("derived", SECOND)):
        if bars := [(at, size) for at, (size, term) in enumerate(ranked) if term.source == source]:
            axes.bar_label(
                axes.barh(*floats(bars).T, color=colour, label=source), fmt="%.3f", fontsize=7, padding=2
            )
    axes.set_yticks(range(len(ranked)), [term.name[:45] for _, term in ranked], parse_math=False)
    tidy(axes, "expanded uncertainty from this term alone, dB")
    axes.grid(False, axis="y")
    axes.set_xlim(left=0)
    axes.legend(loc="lower right", frameon=False, fontsize=8)
    return figure


def _cell_edges(grid: Grid) -> Floats:
    cells: Any = voronoi_cells(grid.vectors)
    pairs = {
        tuple(sorted(pair))
        for region in cells.regions
        for pair in zip(region, [*region[1:], region[0]], strict=True)
    }
    ends, along = cells.vertices[np.array(list(pairs))], np.linspace(0, 1, 13)[None, :, None]
    return normalised(floats(ends[:, :1] * (1 - along) + ends[:, 1:] * along))


def grid_cells(grid: Grid, weights: Floats, title: str) -> Figure:
    figure = new_figure(11, 4.2)
    globe, flat = figure.subplots(1, 2, width_ratios=(1, 2))
    view = floats(
        [[-0.5, 0.866, 0], [-0.433, -0.25, 0.866], [0.75, 0.433, 0.5]]
    ).T  # right, up, towards the eye
    if len(grid) <= _MOST_CELLS:
        edges = _cell_edges(grid)
        seen = edges @ view
        globe.add_collection(
            LineCollection(
                list(np.where(seen[..., 2:] > 0, seen[..., :2], np.nan)), colors=INK, linewidths=0.4
            )
        )
        theta_deg, phi_deg = angles_deg(edges)
        lines = np.stack([np.unwrap(phi_deg, period=360), theta_deg], axis=-1)
        for turn in (-360, 0, 360):
            flat.add_collection(
                LineCollection(list(lines + np.array([turn, 0])), colors="#9aa5b1", linewidths=0.5)
            )
    points, relative, size = grid.vectors @ view, weights * len(grid), min(22, 5000 / len(grid))
    scale = {"vmin": min(relative.min(), 0.95), "vmax": max(relative.max(), 1.05)}
    near = points[:, 2] > 0
    globe.scatter(
        points[near, 0], points[near, 1], size, relative[near], vmin=scale["vmin"], vmax=scale["vmax"]
    )
    turn_rad = np.linspace(0, 2 * np.pi, 200)
    globe.plot(np.cos(turn_rad), np.sin(turn_rad), color=GRID)
    globe.set(aspect="equal")
    globe.set_axis_off()
    dots = flat.scatter(
        grid.phi_deg, grid.theta_deg, size, relative, vmin=scale["vmin"], vmax=scale["vmax"], zorder=3
    )
    figure.colorbar(dots, pad=0.01).set_label("weight, relative to the mean", fontsize=9)
    sphere_map(flat)
    figure.suptitle(title, fontsize=10, parse_math=False)
    return figure


def error_histogram(statistics: ErrorStatistics, title: str) -> Figure:
    figure = new_figure(7, 3.8)
    axes = figure.add_subplot()
    errors_db, counts = statistics.histogram
    width_db = 0.001 * max(1, round(np.ptp(errors_db) / 0.06))  # whole fine bins, or the bars would ripple
    edges_db = np.arange(errors_db[0] - 0.0005, errors_db[-1] + width_db, width_db).tolist()
    axes.hist(errors_db, edges_db, weights=counts, color=MAIN)
    axes.set_title(
        f"{title}\nmean {statistics.mean_db:+.3f} dB, standard deviation {statistics.std_db:.3f} dB",
        fontsize=9,
        parse_math=False,
    )
    tidy(axes, "error, dB", "orientations")
    return figure


def errors_by_beam(beam_theta_deg: Floats, errors_db: Mapping[str, Floats], title: str) -> Figure:
    figure = new_figure(8, 4.2)
    axes = figure.add_subplot()
    for rule, errors in errors_db.items():
        (line,) = axes.plot(beam_theta_deg, errors.mean(axis=1), label=rule)
        axes.fill_between(
            beam_theta_deg,
            errors.min(axis=1),
            errors.max(axis=1),
            color=line.get_color(),
            alpha=0.12,
            linewidth=0,
        )
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
    axes.set_title(
        f"{title}\nlines: the mean over turns about the beam; shading: their range",
        fontsize=9,
        parse_math=False,
    )
    tidy(axes, "theta of the beam, degrees (elevation is 90 - theta)", "error, dB")
    axes.legend(frameon=False, fontsize=8)
    return figure
