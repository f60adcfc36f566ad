"""ETS-Lindgren: the EMCenter's EMControl and EMSwitch cards, and the model 2090."""

from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from drivers.context import Context
from drivers.emcenter_chassis import _EMCENTER, ChassisSettings, _set
from drivers.faults import InstrumentFault
from drivers.link import NUMBER, Framing, Link
from drivers.roles import Positioner, PositionerSettings
from drivers.roles.positioner import PositionerS

_ERROR_BITS = {
    1: "settings lost",
    2: "motor stuck",
    3: "motor not stopping",
    4: "moving the wrong way",
    5: "hard limit hit",
    6: "polarisation limit",
    7: "link to the axis lost",
    8: "flotation",
    9: "encoder",
}

_ZERO_IN_DOUBT = 1 << 1 | 1 << 9


class _EtsPositioner(Positioner[PositionerS]):
    acknowledged = False

    @cached_property
    def _types(self) -> dict[str, str]:
        return {}

    def _addressed(self, axis: str, command: str) -> str:
        return command

    def _command(self, axis: str, command: str) -> None:
        _set(self.link_of(axis), self._addressed(axis, command), self.acknowledged)

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        # Plain SK takes the shortest way round a continuous table, which would wind the cables.
        directed = "SKP" if target_deg > from_deg else "SKN"
        self._command(axis, f"{'SK' if abs(target_deg - from_deg) < 175 else directed} {target_deg:.1f}")

    def is_moving(self, axis: str) -> bool:
        # Unlike SCPI's, this *OPC? answers at once.
        return self.link_of(axis).match(self._addressed(axis, "*OPC?"), r"\+?([01])")[1] == "0"

    def read_angle(self, axis: str) -> float:
        link = self.link_of(axis)
        return link.number(link.match(self._addressed(axis, "CP?"), rf"({NUMBER})( *DEG\w*)?")[1])

    def halt(self, axis: str) -> None:
        self._command(axis, "ST")

    def wraps(self, axis: str) -> bool:
        if axis not in self._types:
            self._types[axis] = "CONT"  # the safer guess, should this firmware not answer
            self._types[axis] = self.link_of(axis).query(self._addressed(axis, "TYP?")).upper()
        return "CONT" in self._types[axis].split() or not self._types[axis].startswith(("TT", "TWR"))

    def check_axis(self, axis: str, forgiven_bits: int = 0) -> None:
        errors = self.link_of(axis).register(self._addressed(axis, "ERR?"))
        meanings = ", ".join(meaning for bit, meaning in _ERROR_BITS.items() if errors >> bit & 1)
        cause = f"the {axis} axis reports error {errors} ({meanings or 'not a documented bit'})"
        if errors & ~forgiven_bits:
            raise self.link_of(axis).fault(
                cause + "; check its zero" * bool(errors & _ZERO_IN_DOUBT), InstrumentFault
            )
        if errors:
            self.context.note(f"{self.name}: on connecting, {cause}")

    def _clear_errors(self, axis: str) -> None:
        """It will not move until its errors are read. An earlier run's are forgiven, but for a lost zero."""
        self.check_axis(axis, 0 if axis in self._seen_deg else ~_ZERO_IN_DOUBT)


class EmCenterSettings(PositionerSettings, ChassisSettings):
    address_pattern = ("[1-7][AB]", "a slot and a letter such as 1A")


class EmCenter(_EtsPositioner[EmCenterSettings]):
    settings_type = EmCenterSettings
    identity_pattern = "EMCenter"

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return _EMCENTER

    def _addressed(self, axis: str, command: str) -> str:
        return self.settings.addressed(self.address(axis), command)

    def set_up(self) -> None:
        self.acknowledged = self.settings.acknowledges
        for axis in self.settings.axes:
            self._clear_errors(axis)

    def send_setup(self) -> None:
        for command in self.settings.setup:
            _set(self.link, command, self.acknowledged)


class Model2090Settings(PositionerSettings):
    @model_validator(mode="after")
    def _has_resources(self) -> Self:
        resources = [axis.resource or self.resource for axis in self.axes.values()]
        if None in resources or len(set(resources)) < len(resources):
            raise ValueError("each axis needs a resource of its own, as in theta: {resource: GPIB::8::INSTR}")
        return self


class Model2090(_EtsPositioner[Model2090Settings]):
    settings_type = Model2090Settings
    identity_pattern = "2090|EMCO|ETS"
    needs_resource = False

    def __init__(self, name: str, settings: Model2090Settings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._links = {
            axis: self._link_to(own.resource or settings.resource or "")
            for axis, own in settings.axes.items()
        }

    def link_of(self, axis: str) -> Link:
        return self._links[axis]

    def connect(self) -> str:
        identities = []
        for axis, link in self._links.items():
            identities.append(link.identify(self.identity_query, self.identity_pattern))
            link.write("N2", *self.settings.setup)  # in N1 it drops fractions of a degree
            self._clear_errors(axis)
        return "; ".join(identities)

    def close(self) -> None:
        for link in self._links.values():
            link.close()
