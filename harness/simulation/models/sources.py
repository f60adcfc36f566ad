"""Models of a device's own transmit control, and of a signal generator."""

from harness.simulation.chamber import Emission
from harness.simulation.models.base import DEFAULT_FREQUENCY_HZ, Model, is_on

_POWER_ON_LEVEL_DBM = -130.0  # so low that a driver which never sets the level cannot seem right


class DeviceControlModel(Model):
    """A device that transmits at full power when it is told to, and only then."""

    def power_on(self) -> None:
        self.chamber.free_running = False
        self._frequency_hz = DEFAULT_FREQUENCY_HZ
        self._output_on = False

    def set_frequency(self, text: str) -> None:
        self.faults.next_operation()
        self._frequency_hz = float(text)
        self._update_chamber()

    def set_output(self, text: str) -> None:
        self._output_on = is_on(text)
        self._update_chamber()

    def _update_chamber(self) -> None:
        """Start the emission after the retuning time, or end it at once."""
        if self._output_on:
            self.chamber.device_emission.set(Emission(self._frequency_hz), self.settings.retune)
        else:
            self.chamber.device_emission.set(None)


class GeneratorModel(DeviceControlModel):
    """A generator that feeds the antenna through the chamber's feed cable."""

    def power_on(self) -> None:
        self._frequency_hz = DEFAULT_FREQUENCY_HZ
        self._output_on = False
        self._level_dbm = _POWER_ON_LEVEL_DBM

    def set_level(self, text: str) -> None:
        self._level_dbm = float(text)
        self._update_chamber()

    def _update_chamber(self) -> None:
        if self._output_on:
            feed_dbm = self.chamber.feed_dbm(self._level_dbm, self._frequency_hz)
            self.chamber.generator_emission.set(Emission(self._frequency_hz, feed_dbm), self.settings.retune)
        else:
            self.chamber.generator_emission.set(None)
