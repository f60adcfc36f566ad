"""What the measured points round an unreachable polar cap say of the power inside it.

psi is the angle from the cap's pole. Each model below is one way in which a cap can hold more than its
edge shows. The thresholds are judgements, which `python -m tests.benchmarks caps` checks.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from harness.measures.pattern import MeasuredPattern
from harness.sphere.directions import SAME_ANGLE_DEG, Floats, Mask, floats, linear, mean_spacing_deg, nearest
from harness.sphere.unreachable import Gap, edge_points

_FIRST_SIDE_LOBE = linear(17.6)  # a uniformly lit circular aperture's peak, over its first side lobe
_MOST_GROWTH = linear(20.0)  # a skirt that is steeper than this starts in a null, which says no more
_SURROUND_DEG = 25.0  # the width of the band round a cap in which its side lobes are looked for
_SURROUND_OVER_REST = linear(6.0)  # side lobes fade with distance from their beam; a phone's lobes do not
_RIVAL_SHARE = linear(-9.0)  # side lobes are within this of each other, and a main beam stands higher
_RIVAL_AZIMUTH_DEG = 40.0  # a nearer summit may be part of the same lobe
_PLUNGE = linear(-3.0)  # a fall from one ring to the next that is more than ripple
_MOST_STEEPENING = 3.0  # a Gaussian beam's second fall, in dB, is at most 5 / 3 of its first
_SUMMIT_NEIGHBOURS = 6
_SAME_LEVEL = linear(-0.01)
_MIRROR_SHARE = linear(-2.0)  # the two ends of a pattern count as alike within this
_MIRROR_OVER_BELT = linear(2.0)  # less than this over the equator is a noise floor, not side lobes
_BELT_DEG = 30.0  # either side of the equator


@dataclass(frozen=True)
class Ceiling:
    """The most that a gap may hold."""

    mean: float
    peak: float


NOTHING = Ceiling(0.0, 0.0)


class Cap:
    """One polar cap that was not measured. `areas` are the shares of the sphere of the grid's points."""

    def __init__(self, pattern: MeasuredPattern, gap: Gap, areas: Floats) -> None:
        self._pattern = pattern
        self._gap = gap
        self._areas = areas
        theta_deg = pattern.grid.theta_deg
        self._south = bool(theta_deg[gap.missing].mean() > theta_deg[gap.edge].mean())
        self._psi_deg = floats(180 - theta_deg) if self._south else theta_deg
        self._radius_deg = float(self._psi_deg[pattern.measured].min())

    def skirt(self) -> Ceiling:
        """The edge is the skirt of a Gaussian beam: in dB, a straight line against psi squared.

        The line runs through the last two rings. A real main lobe lies under it, tilted or not.
        """
        if len(self._rings) < 2:
            return NOTHING
        power = self._pattern.power
        edge, before = self._rings[:2]
        edge_square = float(np.mean(self._psi_deg[edge] ** 2))
        run = float(np.mean(self._psi_deg[before] ** 2)) - edge_square
        runs_inside = (edge_square - self._psi_deg[self._gap.missing] ** 2) / run
        means = _continued(float(power[before].mean()), float(power[edge].mean()), runs_inside)
        peaks = _continued(float(power[before].max()), float(power[edge].max()), runs_inside)
        return Ceiling(float(np.average(means, weights=self._areas[self._gap.missing])), float(peaks.max()))

    def behind_side_lobes(self) -> Ceiling:
        """The strongest lobes that were measured stand round the cap, so they may be a beam's side lobes."""
        measured = self._pattern.measured
        power = self._pattern.power
        rest = measured & ~self._surround
        if not rest.any() or power[self._surround].max() < power.max():
            return NOTHING
        if self._mean(self._surround) < _SURROUND_OVER_REST * self._mean(rest):
            return NOTHING
        if self._falls_like_a_main_lobe() or not self._strongest_has_a_rival():
            return NOTHING
        peak = _FIRST_SIDE_LOBE * float(power.max())
        # A main lobe whose first null is at the cap's edge has a mean over the cap of a quarter of its peak.
        return Ceiling(peak / 4, peak)

    def mirrored(self) -> Ceiling:
        """The pattern is alike round both poles, so the cap may hold what the opposite one does."""
        measured = self._pattern.measured
        from_other_pole_deg = 180 - self._psi_deg
        inside = measured & (from_other_pole_deg < self._radius_deg - SAME_ANGLE_DEG)
        opposite = measured & self._opposite(self._surround)
        belt = measured & (np.abs(self._psi_deg - 90) <= _BELT_DEG) & ~self._surround & ~opposite
        if not (inside.any() and opposite.any() and belt.any()):
            return NOTHING
        least = max(_MIRROR_SHARE * self._mean(opposite), _MIRROR_OVER_BELT * self._mean(belt))
        if self._mean(self._surround) < least:
            return NOTHING
        return Ceiling(self._mean(inside), float(self._pattern.power[inside].max()))

    def _opposite(self, band: Mask) -> Mask:
        """The points that are as far from the other pole as this band is from the cap's."""
        from_other_pole_deg = np.round(180 - self._psi_deg, 6)
        band_deg = np.round(self._psi_deg[band], 6)
        return np.asarray((from_other_pole_deg >= band_deg.min()) & (from_other_pole_deg <= band_deg.max()))

    def _mean(self, points: Mask) -> float:
        return float(np.average(self._pattern.power[points], weights=self._areas[points]))

    @cached_property
    def _rings(self) -> list[Mask]:
        """Up to three measured rings, from the edge outwards. Without rings, bands one spacing wide."""
        rings: list[Mask] = []
        left = self._pattern.measured
        while left.any() and len(rings) < 3:
            rings.append(edge_points(self._pattern.grid, left, self._south))
            left = left & ~rings[-1]
        return rings

    @cached_property
    def _surround(self) -> Mask:
        """The measured points next to the cap: at least its edge and one more ring."""
        width_deg = max(_SURROUND_DEG, 1.5 * mean_spacing_deg(len(self._pattern.grid)))
        return np.asarray(self._pattern.measured & (self._psi_deg <= self._radius_deg + width_deg))

    def _falls_like_a_main_lobe(self) -> bool:
        """Whether the rings fall ever faster from the edge, and then stay down. Side lobes rise again."""
        if len(self._rings) < 3:
            return False
        power = self._pattern.power
        on_edge = power[self._gap.edge]
        if on_edge.max() < power.max() and on_edge.min() < _RIVAL_SHARE * power.max():
            return False  # the best lobe is outside the cap, and too narrow to take in its whole edge
        edge, second, third = (self._mean(ring) for ring in self._rings)
        if not (edge >= second and second**2 >= edge * third):
            return False
        if third < _PLUNGE * second and third / second < (second / edge) ** _MOST_STEEPENING:
            return False  # level at the edge, and then a null: the top of a ring of side lobes
        # On a fine grid, three rings may all lie on one side lobe.
        psi_deg = self._psi_deg[self._surround]
        steps = np.floor((psi_deg - self._radius_deg) / mean_spacing_deg(len(power)))
        means = [power[self._surround][steps == step].mean() for step in np.unique(steps)]
        return all(inner >= outer for inner, outer in pairwise(means))

    def _strongest_has_a_rival(self) -> bool:
        """Whether another lobe round the cap is nearly as strong as the strongest."""
        grid = self._pattern.grid
        power = self._pattern.power
        measured = self._pattern.measured
        turn_deg = np.abs((grid.phi_deg - grid.phi_deg[np.argmax(power)] + 180) % 360 - 180)
        strong = self._surround & (power >= _RIVAL_SHARE * power.max()) & (turn_deg >= _RIVAL_AZIMUTH_DEG)
        if not strong.any():
            return False
        neighbours = nearest(grid.vectors[measured], grid.vectors[strong], _SUMMIT_NEIGHBOURS + 1)
        highest_neighbour = power[measured][neighbours].max(axis=1)
        return bool(np.any(power[strong] >= _SAME_LEVEL * highest_neighbour))


def _continued(before: float, edge: float, runs: Floats) -> Floats:
    """The power after so many more rises, in dB, like the one from `before` to `edge`. It never falls."""
    if not 0 < before < edge:
        return np.full(len(runs), edge)
    log_growth = np.minimum(math.log(edge / before) * runs, math.log(_MOST_GROWTH))
    return floats(edge * np.exp(log_growth))
