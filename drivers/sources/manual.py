"""A device under test that the operator makes transmit."""

from drivers.manual_base import ManualDriver, OperatorSettings
from drivers.roles import Source, SourceSettings


class ManualDeviceSettings(SourceSettings, OperatorSettings):
    """The operator makes the device transmit."""


class ManualDevice(ManualDriver[ManualDeviceSettings], Source[ManualDeviceSettings]):
    """Prompts for each change of frequency."""

    settings_type = ManualDeviceSettings

    @property
    def can_silence(self) -> bool:
        return False

    def transmit(self, frequency_hz: float) -> None:
        text = f"Make the device transmit on {frequency_hz / 1e6:.10g} MHz, then press Enter"
        self._ask(text, action="transmit", value=frequency_hz)

    def rf_off(self) -> None:
        """Do nothing, because cleaning up after a run must never wait for a person."""
