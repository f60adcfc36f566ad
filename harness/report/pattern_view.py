"""A measured pattern, scaled and interpolated for drawing."""

from functools import cached_property

import numpy as np

from harness.analysis.evaluation import Evaluated
from harness.sphere.bands import WHOLE_SPHERE
from harness.sphere.directions import Floats, decibels, floats, nearest
from harness.sphere.tabulated import regular_table

RANGE_DB = 30.0
_TICK_STEP_DB = 10
_EDGE_SLACK_DEG = 0.01


class PatternView:
    """Pictures show *strength*, which runs from 0 at `RANGE_DB` under the best point to 1 at it.

    So better is always outwards and brighter, and the scales of a sensitivity run downwards.
    """

    def __init__(self, evaluated: Evaluated) -> None:
        self.evaluated = evaluated
        self.result = evaluated.result
        self.pattern = evaluated.pattern
        self.quantity = evaluated.pattern.quantity
        self.power = evaluated.pattern.power * evaluated.measure.polarisation_factor
        self._top_db = decibels(float(self.power.max()))
        self.strength = self.strength_of(self.power)

    @property
    def label(self) -> str:
        """Such as "EIRP, dBm"."""
        return f"{self.quantity.label}, {self.quantity.unit}"

    def strength_of(self, power: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            below_top_db = self._top_db - 10 * np.log10(power)
        return floats(np.maximum(1 - below_top_db / RANGE_DB, 0))

    def level_of(self, strength: float) -> float:
        return self.quantity.sign * (self._top_db + (strength - 1) * RANGE_DB)

    def ticks(self) -> tuple[list[float], list[str]]:
        """The strengths of round levels, and their labels."""
        highest_db = _TICK_STEP_DB * np.floor(self._top_db / _TICK_STEP_DB)
        ticks_db = np.arange(highest_db, self._top_db - RANGE_DB, -_TICK_STEP_DB)
        strengths = [1 + (tick_db - self._top_db) / RANGE_DB for tick_db in ticks_db]
        return strengths, [f"{self.quantity.sign * tick_db:zg}" for tick_db in ticks_db]

    @cached_property
    def _table(self) -> Floats:
        """The strength by theta and phi, both ends included. Unmeasured points take their nearest's."""
        grid = self.pattern.grid
        measured = self.pattern.measured
        nearest_measured = nearest(grid.vectors[measured], grid.vectors[~measured], 1)[:, 0]
        strength = self.strength.copy()
        strength[~measured] = strength[measured][nearest_measured]
        table = np.clip(regular_table(grid, strength[:, None])[..., 0], 0, 1)
        return np.hstack([table, table[:, :1]])

    def strength_at(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        """The strength between the points of a sphere; NaN outside the band that was measured."""
        from scipy.ndimage import map_coordinates

        rows, columns = self._table.shape
        places = [theta_deg / 180 * (rows - 1), phi_deg % 360 / 360 * (columns - 1)]
        strength = floats(map_coordinates(self._table, places, order=1, mode="nearest"))
        if self.result.band_deg == WHOLE_SPHERE:
            return strength
        seen_deg = self.pattern.grid.theta_deg[self.pattern.measured]
        was_seen = (theta_deg >= seen_deg.min() - _EDGE_SLACK_DEG) & (
            theta_deg <= seen_deg.max() + _EDGE_SLACK_DEG
        )
        return np.where(was_seen, strength, np.nan)
