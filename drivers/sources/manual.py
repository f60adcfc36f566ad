"""An operator in place of an instrument."""

from drivers.manual_base import OperatorSettings, _Manual
from drivers.roles import Source, SourceSettings


class ManualDeviceSettings(SourceSettings, OperatorSettings):
    pass


class ManualDevice(_Manual[ManualDeviceSettings], Source[ManualDeviceSettings]):
    settings_type = ManualDeviceSettings

    @property
    def can_silence(self) -> bool:
        return False

    def transmit(self, frequency_hz: float) -> None:
        text = f"Make the device transmit on {frequency_hz / 1e6:.10g} MHz, then press Enter"
        self._ask(text, "transmit", frequency_hz)

    def rf_off(self) -> None:
        """Clean-up must never wait for a person."""
