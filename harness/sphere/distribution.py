"""The area-weighted distribution of power over the sphere, as spherical coverage uses it."""

import numpy as np

from harness.sphere.directions import Floats, floats


def cumulative_distribution(power: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each distinct level in rising order, and the share of the area below it, counting half its own."""
    counted = weights > 0
    levels, level_of_point = np.unique(power[counted], return_inverse=True)
    shares = np.bincount(level_of_point, weights[counted]) / weights[counted].sum()
    return levels, floats(np.cumsum(shares) - shares / 2)


def percentile(power: Floats, weights: Floats, percent: float) -> float:
    """The power that `percent` of the area lies below, interpolated between the measured levels.

    TS 38.101-2 6.2.1 defines spherical coverage as such a percentile. Weighting by area and
    interpolating are common practice, and were not checked against a standard.
    """
    levels, share_below = cumulative_distribution(power, weights)
    return float(np.interp(percent / 100, share_below, levels))
