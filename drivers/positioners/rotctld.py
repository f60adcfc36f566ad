"""Any rotator behind Hamlib's rotctld."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from drivers.context import Context
from drivers.faults import InstrumentFault
from drivers.link import NUMBER
from drivers.roles import Positioner, PositionerSettings

_POSITION = rf"get_pos:;Azimuth: ({NUMBER});Elevation: ({NUMBER});RPRT 0"


class RotctldSettings(PositionerSettings):
    @property
    def has_busy_flag(self) -> bool:
        return False

    @property
    def azimuth_axis(self) -> str:
        swapped = (self.theta.axis or "").lower().startswith("az") or (
            self.phi.axis or ""
        ).lower().startswith("el")
        return "theta" if swapped else "phi"

    @model_validator(mode="after")
    def _two_axes(self) -> Self:
        names = [axis.axis.lower() for axis in self.axes.values() if axis.axis]
        known = all(name in ("az", "azimuth", "el", "elevation") for name in names)
        if self.probe or not known or len({name[:2] for name in names}) < len(names):
            raise ValueError("rotctld has just two axes: azimuth and elevation")
        return self


class Rotctld(Positioner[RotctldSettings]):
    settings_type = RotctldSettings
    identity_query = "_"  # never *IDN?, after which the daemon swallows commands
    identity_pattern = r"^(?!RPRT|get_pos).*[A-Z]{2}"

    def __init__(self, name: str, settings: RotctldSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._order = ("phi", "theta") if settings.azimuth_axis == "phi" else ("theta", "phi")
        self._targets_deg: dict[str, float] = {}

    def _command(self, command: str) -> None:
        if self.link.match(command, r"RPRT (-?\d+)")[1] != "0":
            raise self.link.fault("rotctld refused; check its limits against the bench's", InstrumentFault)

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._command(command)

    def _angles(self) -> dict[str, float]:
        return dict(
            zip(self._order, map(self.link.number, self.link.match(";p", _POSITION).groups()), strict=True)
        )

    def read_angle(self, axis: str) -> float:
        return self._angles()[axis]

    def start(self, targets_deg: Mapping[str, float], from_deg: Mapping[str, float]) -> None:
        self._targets_deg = {**(self._targets_deg or self._angles()), **targets_deg}
        self._command("P {:.2f} {:.2f}".format(*(self._targets_deg[axis] for axis in self._order)))

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self.start({axis: target_deg}, {axis: from_deg})

    def is_moving(self, axis: str) -> bool:
        return self.still_changing(axis)  # there is no busy flag

    def halt(self, axis: str) -> None:
        self._targets_deg = {}
        self._command("S")
