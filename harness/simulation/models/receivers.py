"""Models of receivers, generators, device controls and testers."""

from harness.simulation.models.base import Model
from harness.sphere.directions import decibels, linear

_MISTUNING_DB_PER_GHZ = 1.0  # a sensor corrects its response for the frequency that it was told

_OVERLOAD_MW = 100.0

_COMPRESSION_DB = -3.0


class ReceiverModel(Model):
    overload_bits = 0b10
    resets_to_unit = "DBM"

    def power_on(self) -> None:
        self._tuned_hz, self.unit = 50e6, self.resets_to_unit
        self._held_mw, self._overloaded = 0.0, False
        self._ready_s = 0.0

    do_reset = power_on

    def set_frequency(self, text: str) -> None:
        self._tuned_hz = float(text)

    def set_unit(self, text: str) -> None:
        self.unit = text.upper()

    def get_unit(self) -> str:
        return self.unit

    def _response(self, offset_hz: float) -> float:
        return linear(-_MISTUNING_DB_PER_GHZ * abs(offset_hz) / 1e9)

    def _measure_mw(self) -> float:
        fault = self.faults.operation()
        self.chamber.dead |= fault == "dead-device"
        power_mw, frequency_hz = self.chamber.signal(self._tuned_hz, self.part)
        self._overloaded = fault == "overload" or power_mw > _OVERLOAD_MW
        power_mw *= self._response(frequency_hz - self._tuned_hz) * linear(_COMPRESSION_DB * self._overloaded)
        return self.chamber.with_noise(power_mw, self._tuned_hz, self.part)

    def _in_unit(self, power_mw: float) -> float:
        return {"W": power_mw / 1000, "MW": power_mw}.get(self.unit, max(decibels(power_mw), -300))

    def do_sweep(self) -> None:
        self._held_mw = self._measure_mw()
        self.clock.sleep(self.settings.reading_time)

    def get_held(self) -> float:
        return self._in_unit(self._held_mw)

    def get_reading(self) -> float:
        self.do_sweep()
        return self.get_held()

    def get_overload(self) -> int:
        return self.overload_bits * self._overloaded


class NrpModel(ReceiverModel):
    """FETCH? gives the last finished result, and a zeroed sensor's noise can be negative."""

    resets_to_unit = "W"
    _coming_mw = 0.0

    def do_start(self) -> None:
        self._coming_mw = self._measure_mw() - self.chamber.noise_floor_mw
        self._ready_s = self.clock.now() + 0.99 * self.settings.reading_time

    def get_measuring(self) -> int:
        return 0b10000 * (self.clock.now() < self._ready_s)

    def get_held(self) -> float:
        if not self.get_measuring():
            self._held_mw = self._coming_mw
        return super().get_held()


class AnalyserModel(ReceiverModel):
    overload_bits = 0b1
    _bandwidth_hz = 2e6

    def set_bandwidth(self, text: str) -> None:
        self._bandwidth_hz = float(text)

    def _response(self, offset_hz: float) -> float:
        return float(abs(offset_hz) <= self._bandwidth_hz / 2)


class XSeriesModel(AnalyserModel):
    overload_bits = 0b10000

    def get_channel_power(self) -> list[str]:
        power_dbm = self.get_reading()
        return [f"{power_dbm:.8E}", f"{power_dbm - decibels(self._bandwidth_hz):.8E}"]
