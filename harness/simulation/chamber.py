"""The physics. A reading follows from where the axes are now, the path, the frequency and the true loss."""

import hashlib
import math
from collections import Counter
from dataclasses import dataclass
from statistics import NormalDist
from typing import Generic, TypeVar

from drivers.context import Clock
from drivers.roles import PositionerSettings
from harness.config.losses import PathLoss
from harness.config.simulation_settings import SimulationSettings
from harness.formats.path_loss import Curve
from harness.quantities import POLARISATIONS
from harness.simulation.axis import Axis
from harness.simulation.device import Device
from harness.sphere.directions import decibels, linear

_DEFAULT_NOISE_FLOOR_DBM = -90.0
_REFERENCE_CROSS_POLAR_DB = -30.0
_STANDARD_NORMAL = NormalDist()

T = TypeVar("T")


class Settling(Generic[T]):
    """A state that keeps its old value for a while after it is set."""

    def __init__(self, value: T, clock: Clock) -> None:
        self._old = self._new = value
        self._clock, self._ready_s = clock, 0.0

    def set(self, value: T, settle_s: float = 0.0) -> None:
        if value != self._new:
            self._old, self._new, self._ready_s = self.value, value, self._clock.now() + 0.99 * settle_s

    @property
    def value(self) -> T:
        return self._new if self._clock.now() >= self._ready_s else self._old


@dataclass(frozen=True)
class Job:
    """What is mounted in the chamber, beyond what the bench file says."""

    frequencies_hz: tuple[float, ...] = ()
    passive: bool = False
    reference_gain: Curve | None = None
    session: int = 0  # how many times the run has been resumed


@dataclass(frozen=True)
class Emission:
    frequency_hz: float
    change_db: float = 0.0  # a device's, from full power; a generator's, from 1 mW at the antenna's port


class Chamber:
    def __init__(
        self,
        settings: SimulationSettings,
        positioner: PositionerSettings,
        losses: dict[str, PathLoss],
        device: Device,
        job: Job,
        clock: Clock,
    ) -> None:
        self.settings, self.device, self.job, self.clock = settings, device, job, clock
        self.axes = {name: Axis(axis, clock) for name, axis in positioner.axes.items()}
        self._probe, self._losses, self._began_s = positioner.probe, losses, clock.now()
        self.paths: Settling[frozenset[str]] = Settling(frozenset(), clock)
        self.keyed: Settling[Emission | None] = Settling(None, clock)
        self.generated: Settling[Emission | None] = Settling(None, clock)
        self.free_running = not job.passive and job.reference_gain is None
        self.dead = False
        self.mounted: str | None = None  # how the operator set the reference antenna, or "through"
        self._draws = Counter[tuple[object, ...]]()

    @property
    def direction(self) -> tuple[float, float]:
        return self.axes["theta"].true_deg, self.axes["phi"].true_deg

    def _couplings(self, port: str | None) -> dict[str, float]:
        """The share of each polarisation that reaches an instrument, before the path loss."""
        if port:
            return {port: 1.0}
        if self._probe:
            theta_share = math.cos(math.radians(self.axes["probe"].shown_deg - self._probe.theta)) ** 2
            return {"theta": theta_share, "phi": 1 - theta_share}
        return dict.fromkeys(sorted(self.paths.value), 1.0)

    def _through_range(
        self, quantity: str, parts: tuple[float, float], frequency_hz: float, port: str | None
    ) -> float:
        return sum(
            share * parts[POLARISATIONS.index(name)] * linear(-self._losses[quantity][name].at(frequency_hz))
            for name, share in self._couplings(port).items()
        )

    def _drift(self) -> float:
        hours = (self.clock.now() - self._began_s) / 3600
        return 0.0 if self.dead else linear(max(-200, min(100, self.device.settings.drift * hours)))

    def gaussian(self, *key: object, fresh: bool = True) -> float:
        """Seeded by what is being measured, so that the route does not change the noise."""
        key = (*(round(angle, 2) for angle in self.direction), sorted(self._couplings(None).items()), *key)
        text = repr(key)
        self._draws[text,] += fresh
        digest = hashlib.blake2b(f"{self.settings.seed} {text} {self._draws[text,]}".encode(), digest_size=6)
        return _STANDARD_NORMAL.inv_cdf((int.from_bytes(digest.digest()) + 0.5) / 2**48)

    def _reference_parts(self, frequency_hz: float) -> tuple[float, float]:
        stated = self.job.reference_gain.at(frequency_hz) if self.job.reference_gain else 0.0
        gain = linear(stated if self.settings.reference_gain is None else self.settings.reference_gain)
        theta, phi = (
            1 if self.mounted in (None, name) else linear(_REFERENCE_CROSS_POLAR_DB) for name in POLARISATIONS
        )
        return gain * theta, gain * phi

    def signal(self, tuned_hz: float, port: str | None) -> tuple[float, float]:
        """The power in mW at a receiver, and its frequency."""
        generated, keyed = self.generated.value, self.keyed.value
        if generated and self.job.reference_gain:
            frequency_hz, feed_mw = generated.frequency_hz, linear(generated.change_db)
            if self.mounted == "through":
                return feed_mw, frequency_hz
            return feed_mw * self._through_range(
                "eirp", self._reference_parts(frequency_hz), frequency_hz, port
            ), frequency_hz
        if generated:
            frequency_hz = generated.frequency_hz
            total_mw = linear(generated.change_db) * self.device.efficiency(frequency_hz)
        elif keyed or self.free_running:
            # A device under nobody's control is taken to be on the plan's frequencies.
            nearest_hz = min(self.job.frequencies_hz or (tuned_hz,), key=lambda hz: abs(hz - tuned_hz))
            emission = keyed or Emission(nearest_hz)
            frequency_hz = emission.frequency_hz
            total_mw = linear(emission.change_db) * self.device.trp_mw(frequency_hz)
        else:
            return 0.0, tuned_hz
        parts = self.device.directivity(frequency_hz, *self.direction)
        return total_mw * self._drift() * self._through_range("eirp", parts, frequency_hz, port), frequency_hz

    @property
    def noise_floor_mw(self) -> float:
        if self.settings.noise_floor is None:
            return linear(_DEFAULT_NOISE_FLOOR_DBM) if self.settings.noise else 0.0
        return linear(self.settings.noise_floor)

    def with_noise(self, power_mw: float, tuned_hz: float, port: str | None) -> float:
        scatter_db = self.settings.noise and self.settings.noise * self.gaussian(tuned_hz, port)
        return (power_mw + self.noise_floor_mw) * linear(scatter_db)

    def downlink_margin_db(self, level_dbm: float, frequency_hz: float) -> float:
        """How far the device is above its 95 % threshold."""
        parts = self.device.directivity(frequency_hz, *self.direction)
        received_mw = (
            linear(level_dbm) * self._drift() * self._through_range("eis", parts, frequency_hz, None)
        )
        return max(decibels(received_mw / self.device.trs_mw(frequency_hz)), -300)

    def throughput_percent(self, margin_db: float, subframes: int, *key: object) -> float:
        """A logistic waterfall, with the scatter of counting so many blocks."""
        odds = 19 ** max(-50.0, min(50.0, 1 + margin_db / self.device.settings.waterfall))
        share = odds / (1 + odds)
        if self.settings.noise:
            share += math.sqrt(share * (1 - share) / subframes) * self.gaussian(*key, fresh=False)
            share = round(share * subframes) / subframes
        return 100 * min(max(share, 0.0), 1.0)
