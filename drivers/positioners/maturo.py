"""Maturo NCD controllers."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.faults import InstrumentFault
from drivers.link import Framing
from drivers.roles import Positioner, PositionerSettings
from drivers.settings import Choice

_ERRORS = {
    "P": "power was lost",
    "S": "bad syntax",
    "V": "a value is out of range",
    "D": "the device is dead or absent",
}


class NcdSettings(PositionerSettings):
    position_query: Annotated[Literal["cp", "rp"], Choice] = Field(
        "cp", description="RP may be finer on LAN."
    )

    address_pattern = (r"\d\d?", "its device number such as 1")


class Ncd(Positioner[NcdSettings]):
    settings_type = NcdSettings
    identity_pattern = "[A-Z]{3}"  # the form of the reply is not documented
    busy_lag_s = 1.0
    _selected: str | None = None

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        on_lan = settings.resource.upper().endswith("SOCKET")
        return Framing(read_termination="nul", write_pause_s=0.1) if on_lan else Framing()

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        pause_s = cls.framing(settings).overridden_by(settings).write_pause_s
        return max(super().move_time_s(settings, travel_s, axes_moved), 0.5) + pause_s * (
            1.5 * axes_moved + 1.5
        )

    def set_up(self) -> None:
        self._selected = None

    def send_setup(self) -> None:
        self.link.write(*self.settings.setup)

    def _select(self, axis: str) -> None:
        self.link.write(f"LD {self.address(axis)} DV")
        self._selected = axis

    def _ask(self, axis: str, command: str) -> str:
        if axis != self._selected:
            self._select(axis)
        reply = self.link.query(command)
        if error := re.fullmatch(r"E\s*-?\s*([PSVD])", reply):
            cause = f"the {axis} axis reports that {_ERRORS[error[1]]}"
            raise self.link.fault(cause) if error[1] == "S" else self.link.fault(cause, InstrumentFault)
        return reply

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._select(axis)  # always: the choice is sticky, and another client may have changed it
        self.link.write(f"LD {target_deg:.1f} DG NP GO")

    def is_moving(self, axis: str) -> bool:
        if (reply := self._ask(axis, "BU")) not in ("0", "1"):
            raise self.link.fault("the reply is not 0 or 1")
        return reply == "1"

    def read_angle(self, axis: str) -> float:
        return self.link.number(self._ask(axis, self.settings.position_query.upper()))

    def halt(self, axis: str) -> None:
        self._select(axis)
        self.link.write("ST")
