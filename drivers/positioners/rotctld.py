"""Any azimuth-elevation rotator behind Hamlib's rotctld daemon."""

import re
from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from drivers.context import Context
from drivers.faults import InstrumentFault
from drivers.link import NUMBER
from drivers.positioners.hamlib_errors import hamlib_error
from drivers.positioners.optional_queries import OptionalQueries
from drivers.roles import AxisSettings, Positioner, PositionerSettings

_POSITION_QUERY = ";p"  # the semicolon puts the whole reply on one line
_POSITION_REPLY = rf"get_pos:;Azimuth: (?P<azimuth>{NUMBER});Elevation: (?P<elevation>{NUMBER});RPRT 0"
_FAILURE_REPLY = r"(get_pos:;)?RPRT (?P<code>-?[1-9]\d{0,5})"
_STATE_QUERY = r";\dump_state"
_STATE_REPLY = (
    r"dump_state:;.*Rotor Model: (?P<model>\d{1,9});"
    rf"Minimum Azimuth: (?P<min_azimuth>{NUMBER});Maximum Azimuth: (?P<max_azimuth>{NUMBER});"
    rf"Minimum Elevation: (?P<min_elevation>{NUMBER});Maximum Elevation: (?P<max_elevation>{NUMBER});"
    r"(South Zero: (?P<south_zero>\d);)?.*RPRT 0"
)
# Hamlib's GS-232 backends claim to reach -180, but add 360 to a negative azimuth: -10 turns it to 350.
_GS232_MODELS = range(601, 700)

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
    # Any name, but not a late reply to another command.
    identity_pattern = r"^(?!RPRT|get_pos|dump_state|done$|\w+=).*[A-Z]{2}"

    def __init__(self, name: str, settings: RotctldSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._azimuth_axis, self._elevation_axis = settings.azimuth_and_elevation
        self._targets_deg: dict[str, float] = {}
        self._optional = OptionalQueries(self)
        self._is_gs232 = False

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._send(command)

    def set_up(self) -> None:
        state = self._optional.match(self.link, _STATE_QUERY, _STATE_REPLY)
        if state is None:
            return
        self.record("Hamlib model", state["model"])
        if state["south_zero"] == "1":
            self.record("zero of azimuth", "south")
        self._is_gs232 = int(state["model"]) in _GS232_MODELS

    def controller_limits(self, axis: str) -> tuple[float, float] | None:
        state = self._optional.match(self.link, _STATE_QUERY, _STATE_REPLY)
        if state is None:
            return None
        motor = "azimuth" if axis == self._azimuth_axis else "elevation"
        low_deg = float(state[f"min_{motor}"])
        high_deg = float(state[f"max_{motor}"])
        if motor == "azimuth" and self._is_gs232 and low_deg < 0:
            self.record("negative azimuths", "not used, because a GS-232 would turn to 360 degrees more")
            low_deg = 0.0
        return low_deg, high_deg

    def start(self, targets_deg: Mapping[str, float], from_deg: Mapping[str, float]) -> None:
        """Start both axes. One that is not to move is given its last target, or else its present angle."""
        if not self._targets_deg:
            self._targets_deg = self._read_angles()
        self._targets_deg.update(targets_deg)
        azimuth_deg = self._targets_deg[self._azimuth_axis]
        elevation_deg = self._targets_deg[self._elevation_axis]
        if self._is_gs232 and round(azimuth_deg, 2) < 0:
            cause = f"a GS-232 would turn to {azimuth_deg + 360:g} for an azimuth of {azimuth_deg:g}"
            raise InstrumentFault(self.name, f"{cause}; set the {self._azimuth_axis} axis's min to 0")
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
        self._match(command, "RPRT 0")

    def _match(self, command: str, pattern: str) -> re.Match[str]:
        """Send a command whose reply must match a pattern. If Hamlib reports an error, say what it means."""
        reply = self.link.match(command, f"{_FAILURE_REPLY}|{pattern}")
        if reply["code"] is not None:
            error = hamlib_error(int(reply["code"]))
            raise self.link.fault(f"rotctld refused, because {error.meaning}", error.kind)
        return reply

    def _read_angles(self) -> dict[str, float]:
        reply = self._match(_POSITION_QUERY, _POSITION_REPLY)
        return {
            self._azimuth_axis: self.link.number(reply["azimuth"]),
            self._elevation_axis: self.link.number(reply["elevation"]),
        }
