"""Values placed on a grid, and the steps that placing on rings and on scattered points have in common."""

from dataclasses import dataclass

import numpy as np

from harness.sphere.directions import Floats, Ints, Mask, SphereError
from harness.sphere.grid import Grid
from harness.sphere.unreachable import MAX_MISSING_SHARE

RESAMPLED = -1  # in `point_of_row`: the row was averaged into cells, so it has no point of its own


@dataclass(frozen=True, eq=False)
class Placed:
    """The rows of a file, on the grid that they were found to lie on."""

    grid: Grid
    values: Floats  # a row for each grid point; NaN at points added to stand for what was not measured
    point_of_row: Ints  # the grid point of each row of the file, or RESAMPLED
    warnings: tuple[str, ...] = ()
    hole_share: float = 0.0  # the fraction of the sphere that was interpolated across holes, on request

    @property
    def measured(self) -> Mask:
        """The grid points that have values."""
        return ~np.isnan(self.values[:, 0])


def mean_per_point(point_of_row: Ints, values: Floats, point_count: int) -> Floats:
    """Average the rows of each point, column by column, ignoring NaN. With no value, the mean is NaN."""
    means = np.full((point_count, values.shape[1]), np.nan)
    for index, column in enumerate(values.T):
        given = ~np.isnan(column)
        counts = np.bincount(point_of_row[given], minlength=point_count)
        sums = np.bincount(point_of_row[given], column[given], minlength=point_count)
        has_rows = counts > 0
        means[has_rows, index] = sums[has_rows] / counts[has_rows]
    return means


def check_hole_can_be_filled(cause: str, hole_share: float, fill_holes: bool, row: int | None = None) -> None:
    """Refuse a hole that is too large to fill, or that the user has not asked to fill."""
    if hole_share > MAX_MISSING_SHARE:
        raise SphereError(
            f"{cause}. That is {hole_share:.0%} of the sphere, which is too much to fill in", row=row
        )
    if not fill_holes:
        remedy = "Measure what is missing, or fill it from its neighbours with --fill-holes"
        raise SphereError(f"{cause}. {remedy}", row=row)


def lone_polarisation_error(row: int) -> SphereError:
    """The error for a row whose other polarisation is nowhere in the file."""
    return SphereError("this direction has one polarisation and lacks the other", row=row)
