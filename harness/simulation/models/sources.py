"""Models of receivers, generators, device controls and testers."""

from harness.simulation.chamber import Emission
from harness.simulation.models.base import Model, is_on


class DeviceControlModel(Model):
    def power_on(self) -> None:
        self.chamber.free_running = False
        self._frequency_hz, self._on = 1e9, False

    def _emit(self) -> None:
        self.chamber.keyed.set(
            Emission(self._frequency_hz) if self._on else None, self.settings.retune * self._on
        )

    def set_frequency(self, text: str) -> None:
        self.faults.operation()
        self._frequency_hz = float(text)
        self._emit()

    def set_output(self, text: str) -> None:
        self._on = is_on(text)
        self._emit()


class GeneratorModel(DeviceControlModel):
    def power_on(self) -> None:
        self._frequency_hz, self._on, self._level_dbm = 1e9, False, -130.0

    def _emit(self) -> None:
        emission = Emission(self._frequency_hz, self._level_dbm - self.settings.cable_loss)
        self.chamber.generated.set(emission if self._on else None, self.settings.retune * self._on)

    def set_level(self, text: str) -> None:
        self._level_dbm = float(text)
        self._emit()
