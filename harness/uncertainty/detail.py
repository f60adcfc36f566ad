"""The detail in a set of samples: the part that a pattern as smooth as the grid resolves cannot explain.

Every figure is a mean square, relative to the mean power, and made up for the share that the fit absorbs.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from harness.sphere.directions import Floats, Mask, floats
from harness.sphere.grid import Grid, Rings
from harness.uncertainty.harmonics import HarmonicFit

# Judgements: a fit up to these shares of sqrt(N) leaves about 40 % of the N samples' freedom to the detail.
_SCATTERED_DEGREE_SHARE = 0.75
_RING_DEGREE_SHARE = 0.8
_FINER_IN_THETA = 1.25  # rings this much closer than the points along them are fitted to a higher degree
_COARSE_SHARE = 0.6  # tuned: a fit to this share of the degree best tells a narrow beam from a wide one
_MIN_UNFITTED_SHARE = 0.1
_LEAST_VARIANCE = 1e-3  # of the amplitude: about what readings that scatter by 0.3 dB give
_SMOOTH_TERMS = 3  # a dipole's power is a quadratic in cos(theta), and so is never detail

# Judgements: rings are level if this little of the variance is along them. Lobes are the higher degrees.
_LEVEL_RINGS_SHARE = 0.05
_LOBE_DEGREE_SHARE = 0.4


@dataclass(frozen=True)
class Detail:
    """What one pattern's samples look like. The amplitude is the square root of the power."""

    power: float  # the power's unresolved part
    aligned: float  # the same, if all of it were as strong as the part that lines up with the rings
    amplitude: float  # the amplitude's unresolved part
    coarse_amplitude: float  # what a coarser fit leaves of the amplitude
    roughness: float  # that, as a share of all the amplitude's variation
    peakedness: float  # 1 - mean^2 / mean square of the power: 0 if isotropic, near 1 for a beam
    lobes_round_z: bool  # the pattern has lobes in theta, and is the same all round z
    effective_points: float  # (sum w p)^2 / sum (w p)^2
    rough_points: float  # the same count for the squares of what the coarser fit leaves: few for a spike
    fitted_power: Floats  # at every point of the grid
    fitted_series: Floats  # its mean round z, as a Legendre series in cos(theta)


def intervals_in_theta(grid: Grid) -> int:
    """How many of the widest step between rings fit from pole to pole. Zero if there are no rings."""
    if grid.rings is None:
        return 0
    widest_step_deg = float(np.diff(grid.rings.theta_deg).max())
    return min(math.floor(round(180 / widest_step_deg, 1)), len(grid.rings.counts))


def resolved_degree_and_order(grid: Grid, areas: Floats) -> tuple[int, int]:
    """The highest harmonics that the grid's samples determine. The order holds in every direction."""
    if grid.rings is None:
        even_points = 1 / float(areas @ areas)  # fewer than the grid has, if they are unevenly spread
        degree = max(round(_SCATTERED_DEGREE_SHARE * math.sqrt(even_points)) - 1, 1)
        return degree, degree
    in_theta = intervals_in_theta(grid) - 1
    in_phi = (int(grid.rings.counts.max()) - 1) // 2
    by_count = round(_RING_DEGREE_SHARE * math.sqrt(len(grid)) - 1.2)
    order = max(min(in_theta, in_phi, by_count), 1)
    if in_theta > _FINER_IN_THETA * order + 1:
        return in_theta, order
    return order, order


def _effective_count(parts: Floats) -> float:
    """Kish's effective sample size: how many equal parts would be as concentrated as these."""
    squares = float(parts @ parts)
    return float(parts.sum()) ** 2 / squares if squares > 0 else len(parts)


class _RingRipples:
    """The finest ripples that rings can show: from ring to ring, and from meridian to meridian.

    An antenna that is square to the axes puts its detail into these few. All the points of a ring, or
    of a meridian, then make the same error, which does not average down.
    """

    def __init__(self, grid: Grid, rings: Rings, areas: Floats) -> None:
        self._ring_of_point = rings.of_point
        self._areas = areas
        self._ring_areas = floats(np.bincount(rings.of_point, areas))
        self._in_theta = self._theta_ripples(rings.theta_deg, self._ring_areas)

        most_points = int(rings.counts.max())
        is_full = np.bincount(rings.of_point, areas > 0) == most_points
        orders = np.array([most_points // 2 - 1, most_points // 2])
        waves = np.exp(1j * orders[orders >= _SMOOTH_TERMS, None] * np.radians(grid.phi_deg))
        self._in_phi = waves * areas * is_full[rings.of_point]

    @staticmethod
    def _theta_ripples(theta_deg: Floats, ring_areas: Floats) -> Floats:
        """The top quarter of the polynomials in cos(theta) that are orthonormal over the rings, as rows."""
        used = ring_areas > 0
        ring_count = int(used.sum())
        first = max(ring_count - max(ring_count // 4, 2), _SMOOTH_TERMS)
        root_areas = np.sqrt(ring_areas[used])[:, None]
        polynomials = chebyshev.chebvander(np.cos(np.radians(theta_deg[used])), ring_count - 1)
        orthonormal, _ = np.linalg.qr(polynomials * root_areas)
        ripples = np.zeros((len(theta_deg), max(ring_count - first, 0)))
        ripples[used] = orthonormal[:, first:] / root_areas
        return ripples.T

    def variance_along_rings(self, power: Floats) -> float:
        """The mean square of each point's difference from the mean of its ring."""
        ring_sums = np.bincount(self._ring_of_point, self._areas * power)
        ring_means = ring_sums / np.where(self._ring_areas > 0, self._ring_areas, 1)
        return float(self._areas @ (power - ring_means[self._ring_of_point]) ** 2)

    def mean_square(self, power: Floats) -> float:
        """The mean square of the ripples' sizes, in whichever direction it is larger."""
        in_theta = self._in_theta @ np.bincount(self._ring_of_point, self._areas * power)
        in_phi = np.abs(self._in_phi @ power)
        return max(float(sizes @ sizes) / max(len(sizes), 1) for sizes in (in_theta, in_phi))


class DetailFinder:
    """For one grid. `areas` are each point's share of the sphere, and only `used` points have samples."""

    def __init__(self, grid: Grid, areas: Floats, used: Mask) -> None:
        self.degree, self.order = resolved_degree_and_order(grid, areas)
        used_areas = floats(areas * used)
        self._fit = HarmonicFit(grid, used_areas, self.degree, self.order)
        coarse_degree, coarse_order = (
            max(round(_COARSE_SHARE * (highest + 1)) - 1, 1) for highest in (self.degree, self.order)
        )
        self._coarse_fit = HarmonicFit(grid, used_areas, coarse_degree, coarse_order)
        self._weights = used_areas / used_areas.sum()
        self._ripples = None if grid.rings is None else _RingRipples(grid, grid.rings, self._weights)

    def __call__(self, power: Floats) -> Detail:
        """`power` is linear, at every point of the grid. It must not be zero at all the used points."""
        weights = self._weights
        power = power / (weights @ power)
        amplitude = np.sqrt(power)
        fitted_power, fitted_series = self._fit(power)
        variance = float(weights @ (power - 1) ** 2)
        amplitude_variance = 1 - float(weights @ amplitude) ** 2

        # A point's error enters the total by its weight, so its square enters by the weight's square.
        squared_weights = weights**2
        unfitted = float(squared_weights @ (power - fitted_power) ** 2 / squared_weights.sum())
        ripples = 0.0 if self._ripples is None else self._ripples.mean_square(power)
        rough_parts = self._unfitted(self._coarse_fit, amplitude)
        coarse_amplitude = float(rough_parts.sum())
        return Detail(
            power=min(unfitted / max(self._fit.unfitted_share, _MIN_UNFITTED_SHARE), variance),
            aligned=ripples / float(squared_weights.sum()),
            amplitude=float(self._unfitted(self._fit, amplitude).sum()),
            coarse_amplitude=coarse_amplitude,
            roughness=coarse_amplitude / (amplitude_variance + _LEAST_VARIANCE),
            peakedness=variance / (1 + variance),
            lobes_round_z=self._has_lobes_round_z(power, fitted_series, variance),
            effective_points=_effective_count(weights * power),
            rough_points=_effective_count(rough_parts),
            fitted_power=fitted_power,
            fitted_series=fitted_series,
        )

    def _has_lobes_round_z(self, power: Floats, series: Floats, variance: float) -> bool:
        if self._ripples is None or self._ripples.variance_along_rings(power) > _LEVEL_RINGS_SHARE * variance:
            return False
        degrees = np.arange(len(series))
        mean_squares = series**2 / (2 * degrees + 1)
        is_lobe = degrees >= max(_LOBE_DEGREE_SHARE * self.degree, _SMOOTH_TERMS + 2)
        return bool(mean_squares[is_lobe].sum() > _LEAST_VARIANCE)

    def _unfitted(self, fit: HarmonicFit, values: Floats) -> Floats:
        """Each point's part in the mean square of what the fit leaves."""
        fitted, _ = fit(values)
        return floats(self._weights * (values - fitted) ** 2 / max(fit.unfitted_share, _MIN_UNFITTED_SHARE))
