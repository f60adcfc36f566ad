"""Models of power meters and signal analysers."""

from harness.simulation.chamber import FLOOR_DB, READY_SHARE
from harness.simulation.models.base import Model
from harness.sphere.directions import decibels, linear

# These are judgements, large enough for a driver's mistake to show in the result.
_MISTUNING_DB_PER_GHZ = 1.0  # a sensor corrects its response for the frequency that it was told
_OVERLOAD_MW = 100.0
_COMPRESSION_DB = -3.0
_SPIKE_DB = 20.0

_RESET_FREQUENCY_HZ = 50e6
_RESET_BANDWIDTH_HZ = 2e6
_NRP_MEASURING = 1 << 4  # a bit of STAT:OPER:COND?


class ReceiverModel(Model):
    """A plain power meter. It hears every frequency, but is accurate only where it is tuned."""

    overload_bit = 1 << 1  # of its status register
    unit_after_reset = "DBM"
    _last_mw: float | None = None

    def power_on(self) -> None:
        self.unit = self.unit_after_reset
        self._tuned_hz = _RESET_FREQUENCY_HZ
        self._held_mw = 0.0
        self._overloaded = False
        self._ready_at_s = 0.0

    def do_reset(self) -> None:
        self.power_on()

    def set_frequency(self, text: str) -> None:
        self._tuned_hz = float(text)

    def set_unit(self, text: str) -> None:
        self.unit = text.upper()

    def get_unit(self) -> str:
        return self.unit

    def do_sweep(self) -> None:
        """Measure, and hold the result."""
        self._held_mw = self._measure_mw()
        self.clock.sleep(self.settings.reading_time)

    def get_held(self) -> float:
        """The last result, however old, in the present unit."""
        if self.unit == "W":
            return self._held_mw / 1000
        if self.unit == "MW":
            return self._held_mw
        return max(decibels(self._held_mw), FLOOR_DB)

    def get_reading(self) -> float:
        """A fresh result, in the present unit."""
        self.do_sweep()
        return self.get_held()

    def get_overload(self) -> int:
        return self.overload_bit if self._overloaded else 0

    def _response(self, offset_hz: float) -> float:
        """The share of a signal's power that is read, when it is so far from the tuned frequency."""
        return linear(-_MISTUNING_DB_PER_GHZ * abs(offset_hz) / 1e9)

    def _measure_mw(self) -> float:
        """The power at the input now, with mistuning, compression and noise."""
        fault = self.faults.next_operation()
        if fault == "dead-device":
            self.chamber.dead = True
        if fault == "frozen" and self._last_mw is not None:
            return self._last_mw
        signal = self.chamber.signal(self._tuned_hz, self.part)
        self._overloaded = fault == "overload" or signal.power_mw > _OVERLOAD_MW
        response = self._response(signal.frequency_hz - self._tuned_hz)
        if self._overloaded:
            response *= linear(_COMPRESSION_DB)
        if fault == "spike":
            response *= linear(_SPIKE_DB)
        elif fault == "dropout":  # the reading falls between two bursts
            response = 0.0
        self._last_mw = self.chamber.with_noise(signal.power_mw * response, self._tuned_hz, self.part)
        return self._last_mw


class NrpModel(ReceiverModel):
    """An NRP sensor. FETCH? gives the last finished result, and zeroing can make the noise negative."""

    unit_after_reset = "W"
    _pending_mw = 0.0

    def do_start(self) -> None:
        self._pending_mw = self._measure_mw() - self.chamber.noise_floor_mw
        self._ready_at_s = self.clock.now() + READY_SHARE * self.settings.reading_time

    def get_measuring(self) -> int:
        return _NRP_MEASURING if self.clock.now() < self._ready_at_s else 0

    def get_held(self) -> float:
        if not self.get_measuring():
            self._held_mw = self._pending_mw
        return super().get_held()


class AnalyserModel(ReceiverModel):
    """A signal analyser, which reads all of a signal within its channel and nothing of one outside."""

    overload_bit = 1 << 0
    _bandwidth_hz = _RESET_BANDWIDTH_HZ

    def set_bandwidth(self, text: str) -> None:
        self._bandwidth_hz = float(text)

    def _response(self, offset_hz: float) -> float:
        return 1.0 if abs(offset_hz) <= self._bandwidth_hz / 2 else 0.0


class XSeriesModel(AnalyserModel):
    """A Keysight X-series analyser, which answers with a power and its density."""

    overload_bit = 1 << 4

    def get_channel_power(self) -> list[str]:
        power_dbm = self.get_reading()
        density_dbm_per_hz = power_dbm - decibels(self._bandwidth_hz)
        return [f"{power_dbm:.8E}", f"{density_dbm_per_hz:.8E}"]
