"""Finds values that stand far above or below their neighbours on the sphere.

Every threshold here is a judgement. They only choose what to measure again, and enter no uncertainty.
"""

import numpy as np

from harness.sphere.directions import Floats, Ints, floats, linear, nearest

NEIGHBOURS = 6

_SPIKE_DB = 8.0  # over all its neighbours but one, which may be a spike too
_PEAK_SPIKE_DB = 3.0  # for the strongest value of all, which may be the result itself
_DIP_DB = 13.0
_FLOOR_SCATTER_DB = 5.0  # values within this of the weakest may all be the receiver's floor
_DYNAMIC_RANGE_DB = 50.0  # and so may those this far under the strongest
_TELLING_SPIKE_SHARE = 0.01  # of the sum of all values: 0.04 dB
_TELLING_DIPS_SHARE = 0.03  # 0.13 dB. It is higher because a true null looks just like a dip


def neighbours_of(vectors: Floats) -> Ints:
    """For each direction, the numbers of the nearest others."""
    return nearest(vectors, vectors, NEIGHBOURS + 1)[:, 1:]


def spike_heights(parts: Floats, neighbours: Ints) -> Floats:
    """For each spike that could matter, its share of the whole pattern's power; 0 for all other values.

    `parts` has a row for each direction and a column for each polarisation.
    """
    around = np.sort(parts[neighbours], axis=1)
    stands_out = parts > linear(_SPIKE_DB) * around[:, -2]
    stands_out |= (parts == parts.max()) & (parts > linear(_PEAK_SPIKE_DB) * around[:, -1])
    matters = (parts > _TELLING_SPIKE_SHARE * parts.sum()) | (parts > parts.max() / 2)
    return floats(np.where(stands_out & matters, parts / parts.sum(), 0.0))


def dip_depths(parts: Floats, neighbours: Ints) -> Floats:
    """For each value at the floor among live neighbours, the share of the pattern's power that it may lack.

    All are 0 unless, together, they could matter.
    """
    floor = np.maximum(
        linear(_FLOOR_SCATTER_DB) * parts.min(axis=0), linear(-_DYNAMIC_RANGE_DB) * parts.max()
    )
    is_live = parts > floor
    has_live_neighbour = is_live[neighbours].any(axis=1, keepdims=True)
    is_ignored = has_live_neighbour & ~is_live[neighbours]
    expected = np.nanmedian(np.where(is_ignored, np.nan, parts[neighbours]), axis=1)
    is_dip = ~is_live & (expected > floor) & (expected > linear(_DIP_DB) * parts)
    # In a null of one polarisation the power is usually in the other, and then nothing is missing.
    total_shortfall = (expected - parts).sum(axis=1, keepdims=True)
    missing = np.where(is_dip, np.clip(total_shortfall, 0, expected), 0.0)
    matters = missing.sum() > _TELLING_DIPS_SHARE * parts.sum() or missing.max() > parts.max() / 2
    return floats(missing / parts.sum() if matters else np.zeros_like(parts))
