"""The shape of a pattern round its best measured point, which tells how far the true peak is above it.

Near its top a beam is Gaussian: 12 (angle / beamwidth)^2 dB under its peak. The thresholds are
judgements, which `python -m tests.benchmarks peaks` checks.
"""

import math
from functools import cached_property

import numpy as np

from harness.measures.base import LARGEST_TERM_DB
from harness.measures.pattern import MeasuredPattern
from harness.sphere.directions import Direction, Floats, angles_deg, floats, mean_spacing_deg, unit_vectors
from harness.sphere.peak_search import FINAL_STEP_DEG

_DB_AT_ONE_BEAMWIDTH = 12.0
_CLEAR_DROP_DB = 1.5  # a smaller drop may be only ripple
_CLEAR_DROP_DEVIATIONS = 6.0  # the best of many noisy readings is 3 deviations high, and another is 3 low
_GAUSSIAN_DROP_DB = 8.0  # further down, a real beam falls faster, into its first null
_NO_POWER_DB = 100.0  # the drop to a point with no power at all
_PEAK_MISS_IN_SPACINGS = 0.4  # the RMS distance to the nearest point of a square grid is 0.41 spacings
_FIT_POINTS = 10  # for the six unknowns of a quadratic surface
_FIT_STEPS = 1.5  # takes in the diagonal neighbours on a square grid
_FIT_MARGIN = 1.3  # on the fitted rise, for lobes that are not Gaussian
_TRIAL_POINTS = 21  # along each axis, where the fitted surface is evaluated
_LOBE_RADIUS_BEAMWIDTHS = 1.5  # takes in the first null of a beam that is half as long again as it is wide
_OPEN_SIDE_DEG = 170.0  # nearly a half circle with no point in it
_MAIN_BEAM_OVER_OTHERS_DB = 10.0  # side lobes are 13 dB under their beam, but within 8 dB of the next
_GAUSSIAN_SOLID_ANGLE = math.pi / (4 * math.log(2))  # in steradians, for a beam one radian wide
_MAIN_BEAM_SHARE_OF_OTHERS = 0.5  # a main beam holds more than all its side lobes; one of them, a tenth


def gaussian_drop_db(angle_deg: float, beamwidth_deg: float) -> float:
    """How far a Gaussian beam is under its peak, at this angle from it."""
    return min(_DB_AT_ONE_BEAMWIDTH * (angle_deg / beamwidth_deg) ** 2, LARGEST_TERM_DB)


class Summit:
    """The best of a pattern's measured points, and all the others as seen from it."""

    def __init__(self, pattern: MeasuredPattern, searched: dict[Direction, float], weights: Floats) -> None:
        self._areas = np.abs(weights[pattern.measured])
        vectors = pattern.grid.vectors[pattern.measured]
        power = pattern.power[pattern.measured]
        if searched:
            theta_deg, phi_deg = np.transpose(list(searched))
            vectors = np.vstack([vectors, unit_vectors(theta_deg, phi_deg)])
            power = np.append(power, list(searched.values()))
        best = int(np.argmax(power))
        noise_db = _CLEAR_DROP_DEVIATIONS * (pattern.evidence.repeatability_db or 0.0)
        self._clear_drop_db = max(_CLEAR_DROP_DB, noise_db) + (pattern.evidence.step_db or 0.0)
        self.spacing_deg = mean_spacing_deg(len(pattern.grid))
        self._step_deg = min(FINAL_STEP_DEG, self.spacing_deg) if searched else self.spacing_deg
        self._drops_db = -10 * np.log10(np.maximum(power / power[best], 10 ** (-_NO_POWER_DB / 10)))
        self._distances_deg = np.degrees(np.arccos(np.clip(vectors @ vectors[best], -1, 1)))
        self._is_at_a_cap = _is_at_a_cap(pattern, vectors, best, self._step_deg)
        # The last two rows of this decomposition are unit vectors at right angles to the best direction.
        across = vectors @ np.linalg.svd(vectors[best][None])[2][1:].T
        self._bearings = np.arctan2(across[:, 1], across[:, 0])

    @cached_property
    def beamwidth_deg(self) -> float:
        """The 3 dB width of the narrowest Gaussian beam through any of the other points."""
        # A point measured twice says nothing of the width.
        telling = (self._drops_db >= self._clear_drop_db) & (self._distances_deg > self._step_deg / 4)
        drops_db = np.minimum(self._drops_db[telling], _GAUSSIAN_DROP_DB)
        widths_deg = self._distances_deg[telling] * np.sqrt(_DB_AT_ONE_BEAMWIDTH / drops_db)
        return float(widths_deg.min(initial=360.0))

    @property
    def stands_alone(self) -> bool:
        """Whether it is too far above every other lobe, and holds too much power, to be a side lobe."""
        elsewhere = self._distances_deg > _LOBE_RADIUS_BEAMWIDTHS * self.beamwidth_deg
        if not elsewhere.any() or self._drops_db[elsewhere].min() < _MAIN_BEAM_OVER_OTHERS_DB:
            return False
        # A coarse grid may have met none of a side lobe's rivals, but its mean still shows their power.
        # Both sides are means over the sphere, relative to the peak. The grid's points come first.
        others = np.where(elsewhere, 10 ** (-self._drops_db / 10), 0.0)[: len(self._areas)]
        lobe = _GAUSSIAN_SOLID_ANGLE * math.radians(self.beamwidth_deg) ** 2 / (4 * math.pi)
        return lobe >= _MAIN_BEAM_SHARE_OF_OTHERS * float(self._areas @ others)

    @property
    def is_enclosed(self) -> bool:
        """Whether weaker points were measured close by on every side, so that no limit cut the climb."""
        radius_deg = max(self.spacing_deg / 2, _FIT_STEPS * self._step_deg)
        close = (self._distances_deg > self._step_deg / 4) & (self._distances_deg <= radius_deg)
        if self._is_at_a_cap or not close.any():
            return False
        bearings = np.sort(self._bearings[close])
        widest_opening = np.diff(bearings, append=bearings[0] + 2 * math.pi).max()
        return math.degrees(widest_opening) < _OPEN_SIDE_DEG

    @cached_property
    def fitted_rise_db(self) -> float:
        """How far a quadratic surface through the nearest levels rises, within a step of the best point."""
        nth_nearest_deg = np.sort(self._distances_deg)[:_FIT_POINTS][-1]
        near = self._distances_deg <= max(nth_nearest_deg, _FIT_STEPS * self._step_deg) + 1e-6
        steps = self._distances_deg[near] / self._step_deg
        surface = _quadratic_terms(steps * np.cos(self._bearings[near]), steps * np.sin(self._bearings[near]))
        # Weighted by field strength, since points towards a null are far from Gaussian.
        weights = 10 ** (-self._drops_db[near] / 20)
        fit = np.linalg.lstsq(surface * weights[:, None], -self._drops_db[near] * weights, rcond=1e-4)[0]

        x, y = np.meshgrid(*[np.linspace(-1, 1, _TRIAL_POINTS)] * 2)
        within_a_step = np.hypot(x, y) <= 1
        rise_db = float(np.max(_quadratic_terms(x[within_a_step], y[within_a_step]) @ fit) - fit[0])
        return min(_FIT_MARGIN * rise_db, LARGEST_TERM_DB)

    def grid_shortfall_db(self, beamwidth_deg: float) -> float:
        """The likely shortfall of a grid's best point, for a beam of this width or as the fit finds."""
        typical_db = gaussian_drop_db(_PEAK_MISS_IN_SPACINGS * self.spacing_deg, beamwidth_deg)
        return max(typical_db, self.fitted_rise_db)


def _is_at_a_cap(pattern: MeasuredPattern, vectors: Floats, best: int, step_deg: float) -> bool:
    """Whether the best of these points is within half a step of the last one before an unmeasured pole."""
    theta_deg, _ = angles_deg(vectors)
    missing_deg = pattern.grid.theta_deg[~pattern.measured]
    at_south = np.any(missing_deg > theta_deg.max()) and theta_deg[best] > theta_deg.max() - step_deg / 2
    at_north = np.any(missing_deg < theta_deg.min()) and theta_deg[best] < theta_deg.min() + step_deg / 2
    return bool(at_south or at_north)


def _quadratic_terms(x: Floats, y: Floats) -> Floats:
    return floats(np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y]))
