"""ETS-Lindgren positioners: the EMCenter's EMControl card and the model 2090, which share one language."""

from typing import Any, Self

from pydantic import model_validator

from drivers.context import Context
from drivers.emcenter_chassis import EMCENTER_FRAMING, EMCENTER_IDENTITY, ChassisSettings, send_set_command
from drivers.faults import InstrumentFault
from drivers.link import NUMBER, Framing, Link
from drivers.roles import Positioner, PositionerSettings
from drivers.roles.positioner import PositionerSettingsT
from drivers.roles.positioner_settings import AddressForm

# The bits of the reply to ERR?, from manual 1801188 A. Reading them clears them.
_SETTINGS_LOST = 1 << 1
_ENCODER_FAULT = 1 << 9
_ERROR_MEANINGS = {
    _SETTINGS_LOST: "settings lost",
    1 << 2: "motor stuck",
    1 << 3: "motor not stopping",
    1 << 4: "moving the wrong way",
    1 << 5: "hard limit hit",
    1 << 6: "polarisation limit",
    1 << 7: "link to the axis lost",
    1 << 8: "flotation",
    _ENCODER_FAULT: "encoder",
}
_ZERO_IN_DOUBT = _SETTINGS_LOST | _ENCODER_FAULT

_POSITION_REPLY = rf"(?P<angle>{NUMBER})( *DEG\w*)?"  # "200.5 DEGREES" or "200.5", but not a mast's "100 CM"
_MOVE_DONE_REPLY = r"\+?(?P<done>[01])"
_LONGEST_PLAIN_SEEK_DEG = 175  # safely under half a turn, so the direct way is also the shortest


def _describe_errors(axis: str, errors: int) -> str:
    meanings = [meaning for bit, meaning in _ERROR_MEANINGS.items() if errors & bit]
    explanation = ", ".join(meanings) if meanings else "not a documented bit"
    return f"the {axis} axis reports error {errors} ({explanation})"


class _EtsPositioner(Positioner[PositionerSettingsT]):
    """The commands that both controllers take."""

    def __init__(self, name: str, settings: PositionerSettingsT, context: Context) -> None:
        super().__init__(name, settings, context)
        self._acknowledged = False
        self._is_continuous: dict[str, bool] = {}

    def _addressed(self, axis: str, command: str) -> str:
        """A command as it is sent to one axis."""
        return command

    def _send(self, axis: str, command: str) -> None:
        send_set_command(self.link_of(axis), self._addressed(axis, command), self._acknowledged)

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        # Plain SK takes the shortest way round a continuous table, which would wind the cables.
        if abs(target_deg - from_deg) < _LONGEST_PLAIN_SEEK_DEG:
            command = "SK"
        elif target_deg > from_deg:
            command = "SKP"  # clockwise only
        else:
            command = "SKN"  # anticlockwise only
        self._send(axis, f"{command} {target_deg:.1f}")

    def is_moving(self, axis: str) -> bool:
        # Unlike SCPI's, this *OPC? answers at once: 0 while moving, and 1 when done.
        reply = self.link_of(axis).match(self._addressed(axis, "*OPC?"), _MOVE_DONE_REPLY)
        return reply["done"] == "0"

    def read_angle(self, axis: str) -> float:
        link = self.link_of(axis)
        reply = link.match(self._addressed(axis, "CP?"), _POSITION_REPLY)
        return link.number(reply["angle"])

    def halt(self, axis: str) -> None:
        self._send(axis, "ST")

    def wraps(self, axis: str) -> bool:
        """Ask once what kind of axis this is. Unless the reply rules it out, it is taken as continuous."""
        if axis not in self._is_continuous:
            # Set first, so that firmware which does not answer TYP? is not asked again on the retry.
            self._is_continuous[axis] = True
            kind = self.link_of(axis).query(self._addressed(axis, "TYP?")).upper()  # such as TT NRM CONT
            if kind.startswith(("TT", "TWR")):  # a turntable or a tower
                self._is_continuous[axis] = "CONT" in kind.split()
        return self._is_continuous[axis]

    def check_axis(self, axis: str) -> None:
        errors = self._read_errors(axis)
        if errors:
            raise self._axis_fault(axis, errors)

    def _clear_errors(self, axis: str) -> None:
        """Read the errors on connecting, because the axis will not move until that is done.

        Errors that an earlier run left are only noted, unless they put the axis's zero in doubt.
        """
        errors = self._read_errors(axis)
        if not errors:
            return
        used_in_this_run = axis in self._last_angles_deg
        if used_in_this_run or errors & _ZERO_IN_DOUBT:
            raise self._axis_fault(axis, errors)
        self.context.note(f"{self.name}: on connecting, {_describe_errors(axis, errors)}")

    def _read_errors(self, axis: str) -> int:
        return self.link_of(axis).register(self._addressed(axis, "ERR?"))

    def _axis_fault(self, axis: str, errors: int) -> InstrumentFault:
        cause = _describe_errors(axis, errors)
        if errors & _ZERO_IN_DOUBT:
            cause += "; check its zero"
        return self.link_of(axis).fault(cause, InstrumentFault)


class EmCenterSettings(PositionerSettings, ChassisSettings):
    """An EMControl card in an ETS-Lindgren EMCenter."""

    address_pattern = AddressForm("[1-7][AB]", "a slot and a letter such as 1A")


class EmCenter(_EtsPositioner[EmCenterSettings]):
    """All axes share one link, and each command starts with its axis's address."""

    settings_type = EmCenterSettings
    identity_pattern = EMCENTER_IDENTITY

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return EMCENTER_FRAMING

    def _addressed(self, axis: str, command: str) -> str:
        return self.settings.addressed(self.address(axis), command)

    def set_up(self) -> None:
        self._acknowledged = self.settings.acknowledges
        for axis in self.settings.axes:
            self._clear_errors(axis)

    def send_setup(self) -> None:
        for command in self.settings.setup:
            send_set_command(self.link, command, self._acknowledged)


class Model2090Settings(PositionerSettings):
    """An ETS-Lindgren 2090, which has a GPIB address for each axis."""

    @property
    def axis_resources(self) -> dict[str, str | None]:
        """The VISA address of each axis: its own if it has one, or else the positioner's."""
        return {
            name: self.resource if axis.resource is None else axis.resource
            for name, axis in self.axes.items()
        }

    @model_validator(mode="after")
    def _check_each_axis_has_a_resource(self) -> Self:
        resources = list(self.axis_resources.values())
        if None in resources or len(set(resources)) < len(resources):
            raise ValueError("each axis needs a resource of its own, as in theta: {resource: GPIB::8::INSTR}")
        return self


class Model2090(_EtsPositioner[Model2090Settings]):
    """Each axis has a link of its own, so commands carry no address."""

    settings_type = Model2090Settings
    identity_pattern = "2090|EMCO|ETS"
    needs_resource = False

    def __init__(self, name: str, settings: Model2090Settings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._links = {axis: self._link_to(resource) for axis, resource in settings.axis_resources.items()}

    def link_of(self, axis: str) -> Link:
        return self._links[axis]

    def connect(self) -> str:
        identities = []
        for axis, link in self._links.items():
            identities.append(link.identify(self.identity_query, self.identity_pattern))
            link.write("N2")  # in number mode N1, it drops fractions of a degree
            link.write(*self.settings.setup)
            self._clear_errors(axis)
        return "; ".join(identities)

    def close(self) -> None:
        for link in self._links.values():
            link.close()
