"""Maturo NCD positioner controllers."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.faults import BadReply, InstrumentFault
from drivers.link import Framing, is_socket
from drivers.roles import Positioner, PositionerSettings
from drivers.roles.positioner_settings import AddressForm
from drivers.settings import Choice

_ERROR_REPLY = r"E\s*-?\s*(?P<letter>[PSVD])"  # such as "E - P", with any spacing
_SYNTAX_ERROR = "S"
_ERROR_MEANINGS = {
    "P": "power was lost",
    _SYNTAX_ERROR: "bad syntax",
    "V": "a value is out of range",
    "D": "the device is dead or absent",
}

# From a public script: on LAN, replies end in NUL, and commands that follow too closely are lost.
_LAN_FRAMING = Framing(read_termination="nul", write_pause_s=0.1)

_SHORTEST_MOVE_S = 0.5  # the NCD manual: even a move to the present position is busy for about this long
# A judgement, for estimates: the write pauses that a move adds to its travel time.
_PAUSES_PER_AXIS = 1.5
_PAUSES_PER_MOVE = 1.5


class NcdSettings(PositionerSettings):
    """A Maturo NCD controller."""

    position_query: Annotated[Literal["cp", "rp"], Choice] = Field(
        "cp", description="RP may be finer on LAN."
    )

    address_pattern = AddressForm(r"\d\d?", "its device number such as 1")


class Ncd(Positioner[NcdSettings]):
    """Commands carry no address: they act on the axis that was selected last."""

    settings_type = NcdSettings
    identity_pattern = "[A-Z]{3}"  # any word, because the form of the reply is not documented
    busy_lag_s = 1.0
    _selected_axis: str | None = None

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return _LAN_FRAMING if is_socket(settings.resource) else Framing()

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        moving_s = max(super().move_time_s(settings, travel_s, axes_moved), _SHORTEST_MOVE_S)
        pause_s = cls.framing(settings).overridden_by(settings).write_pause_s
        pauses = _PAUSES_PER_AXIS * axes_moved + _PAUSES_PER_MOVE
        return moving_s + pause_s * pauses

    def set_up(self) -> None:
        self._selected_axis = None

    def send_setup(self) -> None:
        self.link.write(*self.settings.setup)

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._select(axis)  # always, because another client may have selected another axis
        self.link.write(f"LD {target_deg:.1f} DG NP GO")  # load degrees as the new position, and go

    def is_moving(self, axis: str) -> bool:
        busy = self._query(axis, "BU")
        if busy not in ("0", "1"):
            raise self.link.fault("the reply is not 0 or 1")
        return busy == "1"

    def read_angle(self, axis: str) -> float:
        return self.link.number(self._query(axis, self.settings.position_query.upper()))

    def halt(self, axis: str) -> None:
        self._select(axis)
        self.link.write("ST")

    def _select(self, axis: str) -> None:
        self.link.write(f"LD {self.address(axis)} DV")
        self._selected_axis = axis

    def _query(self, axis: str, command: str) -> str:
        """Send a query to an axis, and raise if the reply is one of the controller's errors."""
        if axis != self._selected_axis:
            self._select(axis)
        reply = self.link.query(command)
        error = re.fullmatch(_ERROR_REPLY, reply)
        if error:
            letter = error["letter"]
            # A syntax error may be a command garbled on its way, so only that one is retried.
            kind = BadReply if letter == _SYNTAX_ERROR else InstrumentFault
            raise self.link.fault(f"the {axis} axis reports that {_ERROR_MEANINGS[letter]}", kind)
        return reply
