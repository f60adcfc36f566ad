"""The device under test: a pattern, turned and scaled to its true totals."""

from collections.abc import Sequence
from functools import lru_cache

from harness.config.losses import Locate
from harness.config.simulation_settings import SimulatedDeviceSettings
from harness.sphere.directions import linear, orientation_matrix
from harness.sphere.patterns import Pattern

_DEFAULT_TRP_DBM = 23.0
_DEFAULT_TRS_DBM = -100.0


class Device:
    def __init__(
        self, settings: SimulatedDeviceSettings, locate: Locate, frequencies_hz: Sequence[float]
    ) -> None:
        self.settings = settings
        self._rotation = orientation_matrix(settings.orientation)
        self._patterns: dict[float, Pattern]
        if settings.file_name is None:
            self._quantity, self._patterns = "", {0.0: settings.model()}
        else:
            found = settings.from_file(locate(settings.file_name), frequencies_hz)
            self._quantity = found[0].quantity
            self._patterns = {one.frequency_hz or 0.0: one.pattern for one in found}
        self._parts = lru_cache(maxsize=64)(self._parts_of)

    def _parts_of(self, pattern: Pattern, theta_deg: float, phi_deg: float) -> tuple[float, float]:
        return pattern.polarised_power(theta_deg, phi_deg, self._rotation)

    def pattern_at(self, frequency_hz: float) -> Pattern:
        return self._patterns[min(self._patterns, key=lambda known_hz: abs(known_hz - frequency_hz))]

    def directivity(self, frequency_hz: float, theta_deg: float, phi_deg: float) -> tuple[float, float]:
        """Of the theta and phi polarisations."""
        pattern = self.pattern_at(frequency_hz)
        theta_part, phi_part = self._parts(pattern, theta_deg, phi_deg)
        return theta_part / pattern.mean_power, phi_part / pattern.mean_power

    def trp_mw(self, frequency_hz: float) -> float:
        """A gain pattern with no stated TRP is fed with 1 mW."""
        if self.settings.trp is None and self._quantity in ("eirp", "gain"):
            return self.pattern_at(frequency_hz).mean_power
        return linear(_DEFAULT_TRP_DBM if self.settings.trp is None else self.settings.trp)

    def trs_mw(self, frequency_hz: float) -> float:
        if self.settings.trs is None and self._quantity == "eis":
            return 1 / self.pattern_at(frequency_hz).mean_power
        return linear(_DEFAULT_TRS_DBM if self.settings.trs is None else self.settings.trs)

    def efficiency(self, frequency_hz: float) -> float:
        if self.settings.efficiency is None and self._quantity == "gain":
            return self.pattern_at(frequency_hz).mean_power
        return linear(self.settings.efficiency or 0.0)
