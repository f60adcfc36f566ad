"""An operator in place of an instrument."""

from drivers.manual_base import OperatorSettings, _Manual
from drivers.roles import Switch, SwitchSettings


class ManualSwitchSettings(SwitchSettings, OperatorSettings):
    pass


class ManualSwitch(_Manual[ManualSwitchSettings], Switch[ManualSwitchSettings]):
    settings_type = ManualSwitchSettings

    def select(self, polarisation: str) -> None:
        self._ask(
            f"Set the probe to the {polarisation} polarisation, then press Enter", "select", polarisation
        )
