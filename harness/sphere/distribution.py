"""The area-weighted distribution of power over the sphere."""

import numpy as np

from harness.sphere.directions import Floats, floats


def cumulative_distribution(power: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each distinct level in rising order, and the share of the area below it, counting half its own."""
    counted = weights > 0
    levels, which = np.unique(power[counted], return_inverse=True)
    shares = np.bincount(which, weights[counted]) / weights[counted].sum()
    return levels, floats(np.cumsum(shares) - shares / 2)


def percentile(power: Floats, weights: Floats, percent: float) -> float:
    levels, below = cumulative_distribution(power, weights)
    return float(np.interp(percent / 100, below, levels))
