"""Pictures of one measured pattern."""

from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from harness.analysis.evaluation import Evaluated, combining
from harness.report.drawing import ALERT, COLOURS, GRID, INK, MAIN, new_figure, sphere_map, tidy
from harness.sphere.directions import Floats, floats, nearest, unit_vectors
from harness.sphere.distribution import cumulative_distribution
from harness.sphere.tabulated import regular_table

RANGE_DB = 30.0
_MOST_MARKED_POINTS = 3_000
_MAP_STEP_DEG = 1.5


class PatternPictures:
    """Stronger is outwards and brighter, so for sensitivity the scales run downwards."""

    def __init__(self, evaluated: Evaluated) -> None:
        self._evaluated, self._pattern, self._result = evaluated, evaluated.pattern, evaluated.result
        pattern = self._pattern
        self._power = pattern.power * combining(pattern, evaluated.measurement)
        self._sign = -1 if pattern.quantity.name == "eis" else 1
        self._top_db = 10 * float(np.log10(self._power.max()))
        self._label = (
            "gain, dBi" if pattern.quantity.name == "gain" else f"{pattern.quantity.name.upper()}, dBm"
        )
        self._strength = np.clip(1 + (10 * np.log10(self._power + 1e-300) - self._top_db) / RANGE_DB, 0, 1)

    def _level_of(self, strength: float) -> float:
        return self._sign * (self._top_db + (strength - 1) * RANGE_DB)

    def _ticks(self) -> tuple[list[float], list[str]]:
        levels_db = [10 * (np.floor(self._top_db / 10) - step) for step in range(3)]
        return [1 + (at - self._top_db) / RANGE_DB for at in levels_db], [
            f"{self._sign * at + 0:g}" for at in levels_db
        ]

    @cached_property
    def _table(self) -> Floats:
        """Unmeasured points take their nearest measured one's value, and are blanked where drawn."""
        grid, measured = self._pattern.grid, self._pattern.measured
        strength = self._strength.copy()
        strength[~measured] = strength[measured][
            nearest(grid.vectors[measured], grid.vectors[~measured], 1)[:, 0]
        ]
        table = np.clip(regular_table(grid, strength[:, None])[..., 0], 0, 1)
        return np.hstack([table, table[:, :1]])

    def _between_samples(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        table, pattern = self._table, self._pattern
        places = theta_deg / 180 * (table.shape[0] - 1), phi_deg % 360 / 360 * (table.shape[1] - 1)
        row, column = (
            np.minimum(place.astype(int), size - 2) for place, size in zip(places, table.shape, strict=True)
        )
        down, across = places[0] - row, places[1] - column
        upper, lower = (
            (1 - across) * table[at, column] + across * table[at, column + 1] for at in (row, row + 1)
        )
        seen_deg = pattern.grid.theta_deg[
            pattern.measured | ~pattern.reachable * (self._result.band_deg == (0, 180))
        ]
        slack_deg = 0.01 if pattern.measured.sum() < len(pattern.grid) - len(self._result.filled) else 180
        inside = (theta_deg >= seen_deg.min() - slack_deg) & (theta_deg <= seen_deg.max() + slack_deg)
        return np.where(inside, (1 - down) * upper + down * lower, np.nan)

    def solid(self) -> Figure:
        figure = new_figure(4.2, 3.9)
        axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
        theta_deg, phi_deg = np.meshgrid(np.linspace(0, 180, 37), np.linspace(0, 360, 73), indexing="ij")
        strength = np.nan_to_num(self._between_samples(theta_deg, phi_deg))
        x, y, z = np.moveaxis(unit_vectors(theta_deg, phi_deg) * strength[..., None], -1, 0)
        colours = colormaps[COLOURS](strength)
        axes.plot_surface(
            x,
            y,
            z,
            facecolors=colours,
            rstride=1,
            cstride=1,
            shade=False,
            edgecolor="#00000030",
            linewidth=0.2,
        )
        starts = np.nan_to_num(self._between_samples(floats([90, 90, 0]), floats([0, 90, 0])))
        for tip, start, name in zip(np.eye(3), starts, "xyz", strict=True):
            axes.plot(*np.transpose([start * tip, 1.3 * tip]), color=INK, linewidth=0.8)
            axes.text(*1.42 * tip, name, color=INK, ha="center", va="center")
        axes.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-0.9, 1.1))
        axes.set_box_aspect((1, 1, 1), zoom=1.2)
        axes.view_init(elev=22, azim=40)
        axes.set_axis_off()
        return figure

    def map(self) -> Figure:
        figure, pattern, grid = new_figure(6.4, 3.9), self._pattern, self._pattern.grid
        axes = figure.add_subplot()
        centres = (np.arange(_MAP_STEP_DEG / 2, span, _MAP_STEP_DEG) for span in (180, 360))
        theta_deg, phi_deg = np.meshgrid(*centres, indexing="ij")
        cells = nearest(grid.vectors, unit_vectors(theta_deg, phi_deg).reshape(-1, 3), 1).reshape(
            theta_deg.shape
        )
        shown = np.where(pattern.measured, self._strength, np.nan)[cells]
        image = axes.imshow(
            shown, COLOURS, vmin=0, vmax=1, extent=(0, 360, 180, 0), aspect="auto", interpolation="nearest"
        )
        bar, (places, labels) = figure.colorbar(image, pad=0.01), self._ticks()
        bar.set_ticks(places, labels=labels, fontsize=8)
        bar.set_label(self._label, fontsize=9)
        if pattern.measured.sum() <= _MOST_MARKED_POINTS:
            at = grid.phi_deg[pattern.measured], grid.theta_deg[pattern.measured]
            axes.plot(
                *at,
                "o",
                markersize=2.2,
                color="white",
                markeredgecolor=INK,
                markeredgewidth=0.4,
                label="measured",
            )
        if pattern.searched and self._evaluated.measurement.search:
            axes.plot(
                *np.transpose(list(pattern.searched))[::-1], ".", markersize=2.5, color=INK, label="searched"
            )
        if self._result.filled:
            axes.plot(
                *np.transpose(self._result.filled)[::-1],
                "x",
                markersize=6,
                color=ALERT,
                label="filled in",
                clip_on=False,
            )
        if peak := self._result.peak:
            axes.plot(
                peak.phi_deg,
                peak.theta_deg,
                "*",
                markersize=11,
                color="white",
                markeredgecolor=INK,
                label="peak",
            )
        for number, edge_deg in enumerate(at for at in self._result.band_deg if 0 < at < 180):
            axes.axhline(edge_deg, color=ALERT, linestyle="--", label=None if number else "edge of the band")
        sphere_map(axes)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, fontsize=8)
        return figure

    def cuts(self) -> Figure:
        figure, turn_deg = new_figure(6.4, 2.7), np.linspace(0, 360, 361)
        from_z_deg, far_side = np.minimum(turn_deg, 360 - turn_deg), 180.0 * (turn_deg > 180)
        planes = (
            ("phi, at theta 90", np.full(361, 90.0), turn_deg),
            ("theta, at phi 180 and 0", from_z_deg, far_side),
            ("theta, at phi 270 and 90", from_z_deg, far_side + 90),
        )
        for number, (title, theta_deg, phi_deg) in enumerate(planes):
            axes: Any = figure.add_subplot(1, 3, number + 1, projection="polar")
            axes.plot(
                np.radians(turn_deg), self._between_samples(theta_deg, phi_deg), color=MAIN, linewidth=1.4
            )
            if number:
                axes.set(theta_zero_location="N", theta_direction=-1)
            axes.set_thetagrids(
                range(0, 360, 45), [f"{min(at, 360 - at) if number else at}" for at in range(0, 360, 45)]
            )
            axes.set_rgrids(*self._ticks(), angle=20)
            axes.set_ylim(0, 1.04)
            axes.set_title(title, fontsize=8)
            axes.tick_params(labelsize=7, pad=-2)
            axes.grid(color=GRID)
        return figure

    def coverage(self) -> Figure:
        assert self._evaluated.weights is not None
        figure, result = new_figure(4.2, 2.7), self._result
        axes = figure.add_subplot()
        powers, below = cumulative_distribution(self._power, self._evaluated.weights)
        axes.plot(self._pattern.quantity.levels(np.maximum(powers, 1e-300)), 100 * below, color=MAIN)
        if result.percentile and result.value is not None:
            axes.plot(result.value, result.percentile, "o", color=ALERT)
        weakest = float(self._strength[self._pattern.measured].min())
        axes.set(xlim=(self._level_of(weakest - 0.02), self._level_of(1.02)), ylim=(0, 100))
        tidy(axes, self._label, "share of the area that is worse, %")
        return figure
