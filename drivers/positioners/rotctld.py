"""Any azimuth-elevation rotator behind Hamlib's rotctld daemon."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from drivers.context import Context
from drivers.faults import InstrumentFault
from drivers.link import NUMBER
from drivers.roles import AxisSettings, Positioner, PositionerSettings

_POSITION_QUERY = ";p"  # the semicolon puts the whole reply on one line
_POSITION_REPLY = rf"get_pos:;Azimuth: (?P<azimuth>{NUMBER});Elevation: (?P<elevation>{NUMBER});RPRT 0"
_REPORT_REPLY = r"RPRT (?P<code>-?\d+)"  # the answer to every set command; 0 is success

# The values that `axis` may have in a bench file, and the motor that each means.
_MOTORS = {"az": "azimuth", "azimuth": "azimuth", "el": "elevation", "elevation": "elevation"}


def _stated_motor(axis: AxisSettings | None) -> str | None:
    """The motor that the bench file names for an axis, or None if it names none that is known."""
    if axis is None or axis.axis is None:
        return None
    return _MOTORS.get(axis.axis.lower())


class RotctldSettings(PositionerSettings):
    """A rotator behind Hamlib's rotctld. Azimuth is phi and elevation is theta, unless an axis says not."""

    @property
    def has_busy_flag(self) -> bool:
        return False

    @property
    def azimuth_and_elevation(self) -> tuple[str, str]:
        """The names of the axes that the azimuth and the elevation motor turn."""
        if self.phi is None and _stated_motor(self.theta) is None:  # a lone rotator turns in azimuth
            return "theta", "phi"
        if _stated_motor(self.theta) == "azimuth" or _stated_motor(self.phi) == "elevation":
            return "theta", "phi"
        return "phi", "theta"

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        motors = [_stated_motor(axis) for axis in self.axes.values() if axis.axis]
        if self.probe or None in motors or len(set(motors)) < len(motors):
            raise ValueError("rotctld has just two axes: azimuth and elevation")
        return self


class Rotctld(Positioner[RotctldSettings]):
    """One command moves both axes, one stops both, and there is no busy flag."""

    settings_type = RotctldSettings
    identity_query = "_"  # never *IDN?, after which the daemon ignores commands
    identity_pattern = r"^(?!RPRT|get_pos).*[A-Z]{2}"  # any name, but not a late reply to another command

    def __init__(self, name: str, settings: RotctldSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._azimuth_axis, self._elevation_axis = settings.azimuth_and_elevation
        self._targets_deg: dict[str, float] = {}

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._send(command)

    def start(self, targets_deg: Mapping[str, float], from_deg: Mapping[str, float]) -> None:
        """Start both axes. One that is not to move is given its last target, or else its present angle."""
        if not self._targets_deg:
            self._targets_deg = self._read_angles()
        self._targets_deg.update(targets_deg)
        azimuth_deg = self._targets_deg[self._azimuth_axis]
        elevation_deg = self._targets_deg[self._elevation_axis]
        self._send(f"P {azimuth_deg:.2f} {elevation_deg:.2f}")

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self.start({axis: target_deg}, {axis: from_deg})

    def is_moving(self, axis: str) -> bool:
        return self.still_changing(axis)

    def read_angle(self, axis: str) -> float:
        return self._read_angles()[axis]

    def halt(self, axis: str) -> None:
        self._targets_deg = {}
        self._send("S")

    def _send(self, command: str) -> None:
        if self.link.match(command, _REPORT_REPLY)["code"] != "0":
            raise self.link.fault("rotctld refused; check its limits against the bench's", InstrumentFault)

    def _read_angles(self) -> dict[str, float]:
        reply = self.link.match(_POSITION_QUERY, _POSITION_REPLY)
        return {
            self._azimuth_axis: self.link.number(reply["azimuth"]),
            self._elevation_axis: self.link.number(reply["elevation"]),
        }
