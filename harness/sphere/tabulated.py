"""A pattern known at sample points, made smooth over the whole sphere."""

from typing import Final

import numpy as np

from harness.sphere.directions import Floats, angles_deg, floats, mean_spacing_deg
from harness.sphere.grid import Grid
from harness.sphere.patterns import Pattern
from harness.sphere.ring_grids import constant_step

_SPLINE_ORDER: Final = 5


def regular_table(grid: Grid, values: Floats) -> Floats:
    """The values by latitude and longitude, resampled if the grid is not already such a table."""
    rings = grid.rings
    regular = (
        rings is not None
        and rings.evenly_spaced
        and np.ptp(rings.counts[1:-1]) == 0
        and rings.counts[1] % 2 == 0
        and not np.any(grid.phi_deg[1 : -1 : rings.counts[1]])
    )
    if rings and regular:
        latitudes, longitudes = len(rings.counts), int(rings.counts[1])
    else:
        from scipy.interpolate import RBFInterpolator

        latitudes = int(np.clip(360 / mean_spacing_deg(len(grid)), 18, 90)) + 1
        longitudes = 2 * (latitudes - 1)
        smooth = RBFInterpolator(grid.vectors, values, neighbors=None if len(grid) <= 2000 else 40)
        values = floats(smooth(constant_step(latitudes=latitudes, longitudes=longitudes).vectors))
    poles = np.repeat(values[[0, -1], None], longitudes, axis=1)
    return np.concatenate([poles[:1], values[1:-1].reshape(latitudes - 2, longitudes, -1), poles[1:]])


class TabulatedPattern(Pattern):
    """Splines through the power and the Cartesian coherency matrix, which have no phase to unwrap.

    Going on past a pole leads down the far side, so the doubled table is periodic in both angles and
    the splines see no seam and no pole.
    """

    def __init__(self, grid: Grid, coherency: Floats) -> None:
        from scipy.ndimage import spline_filter

        upper = np.triu_indices(3)
        columns = np.column_stack([np.trace(coherency, axis1=1, axis2=2), coherency[:, upper[0], upper[1]]])
        table = regular_table(grid, columns)
        doubled = np.concatenate([table, np.roll(table[-2:0:-1], table.shape[1] // 2, axis=1)])
        self._splines = [
            spline_filter(layer, _SPLINE_ORDER, mode="grid-wrap") for layer in np.moveaxis(doubled, 2, 0)
        ]

    def _layers(self, vectors: Floats, layers: range) -> list[Floats]:
        from scipy.ndimage import map_coordinates

        rows, columns = self._splines[0].shape
        theta_deg, phi_deg = angles_deg(vectors)
        places = np.stack([theta_deg * rows / 360, phi_deg * columns / 360])
        return [
            floats(
                map_coordinates(
                    self._splines[layer], places, order=_SPLINE_ORDER, mode="grid-wrap", prefilter=False
                )
            )
            for layer in layers
        ]

    def power(self, vectors: Floats) -> Floats:
        return np.maximum(self._layers(vectors, range(1))[0], 0)

    def coherency(self, vectors: Floats) -> Floats:
        entries = np.stack(self._layers(vectors, range(1, 7)), axis=-1)
        return entries[..., [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
