"""A change of polarisation that the operator makes by hand."""

from drivers.manual_base import ManualDriver, OperatorSettings
from drivers.roles import Switch, SwitchSettings


class ManualSwitchSettings(SwitchSettings, OperatorSettings):
    """The operator changes the polarisation by hand."""


class ManualSwitch(ManualDriver[ManualSwitchSettings], Switch[ManualSwitchSettings]):
    """Prompts for each change of polarisation."""

    settings_type = ManualSwitchSettings

    def select(self, polarisation: str) -> None:
        text = f"Set the probe to the {polarisation} polarisation, then press Enter"
        self._ask(text, action="select", value=polarisation)
