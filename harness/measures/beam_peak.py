"""The beam peak: the best direction of a grid, and of the local search that may follow it."""

import math
from collections.abc import Iterator

from harness.measures.base import LARGEST_TERM_DB, ratio_db
from harness.measures.gaps import GapAssessment
from harness.measures.on_sphere import SPHERE_OPTIONS, SphereMeasure
from harness.quantities import EIRP, EIS, GAIN, QUANTITIES
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.directions import Floats, mean_spacing_deg
from harness.sphere.grid import Grid
from harness.uncertainty.budget import DEFAULT_COVERAGE_FACTOR, SYSTEMATIC, Term
from harness.uncertainty.sampling import UNDERSAMPLED_DB, SamplingUncertainty

# A uniformly lit line source, L wavelengths long, has a 3 dB beamwidth of 0.886 / L radians.
_BEAMWIDTH_DEG_TIMES_WAVELENGTHS = 50.8
# Kraus: directivity = 41,253 / (the product of the two beamwidths in degrees). Tuned to a fifth of that,
# which gives the narrow side of a fan beam that is five times as long as it is wide.
_BEAMWIDTH_SQUARED_TIMES_DIRECTIVITY = 8_000
# Tuned on the reference array: how far, in mean spacings, its peak lies from the best grid point.
_PEAK_MISS_IN_SPACINGS = 0.4
# TS 38.521-2 M.2.1 asks for 0.5 dB in 95 % of orientations, which `study` shows that the search holds.
_SEARCHED_SHORTFALL_DB = 0.5
# Tuned with `study`: on a coarser grid, no search may start on the main beam.
_MOST_SPACING_IN_BEAMWIDTHS = 1.6


class BeamPeak(SphereMeasure):
    """The best EIRP, EIS or gain in any direction."""

    quantities = (EIRP, EIS, GAIN)
    options = SPHERE_OPTIONS | {"quantity", "eis_combining", "search"}

    @classmethod
    def default_name(cls, measurement: Measurement, grid: Grid) -> str:
        return f"Peak {QUANTITIES[measurement.quantity].label}"

    def reduce_with(self, power: Floats, weights: Floats) -> float:
        return max([float(power.max()), *self.searched.values()])

    def alternatives(self) -> Iterator[tuple[str, str, float]]:
        return iter(())  # no rule or policy changes a peak

    def _narrowest_beam(self) -> tuple[float, str]:
        """The least 3 dB beamwidth in degrees that the device may have, and what that follows from."""
        if self.size_wavelengths:
            return _BEAMWIDTH_DEG_TIMES_WAVELENGTHS / self.size_wavelengths, "the stated size"
        directivity = self.power / self.integral
        beamwidth_deg = math.sqrt(_BEAMWIDTH_SQUARED_TIMES_DIRECTIVITY / directivity)
        return beamwidth_deg, "the directivity (no size was given)"

    def estimate_sampling(self) -> SamplingUncertainty:
        """The shortfall of a Gaussian beam, which is 12 (angle / beamwidth)^2 dB under its peak."""
        beamwidth_deg, source = self._narrowest_beam()
        spacing_deg = mean_spacing_deg(len(self.pattern.grid))
        miss_deg = _PEAK_MISS_IN_SPACINGS * spacing_deg
        shortfall_db = min(12 * (miss_deg / beamwidth_deg) ** 2, LARGEST_TERM_DB)
        if self.measurement.search and spacing_deg <= _MOST_SPACING_IN_BEAMWIDTHS * beamwidth_deg:
            shortfall_db = min(shortfall_db, _SEARCHED_SHORTFALL_DB)
        return SamplingUncertainty(
            standard_db=shortfall_db / DEFAULT_COVERAGE_FACTOR,
            undersampled=shortfall_db > 2 * UNDERSAMPLED_DB,
            basis=f"for a beam {beamwidth_deg:.0f} degrees wide, from {source}",
        )

    def sampling_term(self) -> Term:
        """Systematic, since a peak is only ever missed on the low side (TR 38.903 B.3.2)."""
        shortfall_db = DEFAULT_COVERAGE_FACTOR * self.sampling.standard_db
        note = self.sampling.basis
        return Term("Beam peak shortfall", shortfall_db, SYSTEMATIC, effect="beam-search", note=note)

    def gap_effect_db(self, gaps: GapAssessment) -> float:
        if not gaps.holds_beam:
            return 0.0
        return max(ratio_db(gaps.highest_power, self.power), 0.0)
