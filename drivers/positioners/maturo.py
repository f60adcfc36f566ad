"""Maturo NCD positioner controllers."""

import contextlib
import re
from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.context import Context
from drivers.faults import BadReply, InstrumentFault, LinkFault, PositionLost
from drivers.link import NUMBER, Framing, is_socket
from drivers.positioners.optional_queries import OptionalQueries
from drivers.roles import Positioner, PositionerSettings
from drivers.roles.positioner_settings import AddressForm
from drivers.settings import Choice

_POWER_LOST_REPLY = r"E\s*-?\s*P"  # "E - P", with any spacing
_DEVICE_ABSENT_REPLY = r"E\s*-?\s*D"
_ERROR_REPLY = r"E\s*-?\s*(?P<letter>[SVD])"
_SYNTAX_ERROR = "S"
_ERROR_MEANINGS = {
    _SYNTAX_ERROR: "bad syntax",
    "V": "a value is out of range",
    "D": "the device is dead or absent",
}

# From a public script: on LAN, replies end in NUL, and commands that follow too closely are lost.
_LAN_FRAMING = Framing(read_termination="nul", write_pause_s=0.1)

_WAITING_REPLY_S = 0.05  # a judgement: enough to read a reply that has already arrived
_SHORTEST_MOVE_S = 0.5  # the NCD manual: even a move to the present position is busy for about this long
# A judgement, for estimates: the write pauses that a move adds to its travel time.
_PAUSES_PER_AXIS = 1.5
_PAUSES_PER_MOVE = 1.5
_PAUSES_PER_FURTHER_AXIS = 2  # the axes are selected again to be read after settling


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

    def __init__(self, name: str, settings: NcdSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self._selected_axis: str | None = None
        self._optional = OptionalQueries(self)
        self.link.screen_reply = self._refuse_power_loss

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return _LAN_FRAMING if is_socket(settings.resource) else Framing()

    @classmethod
    def move_time_s(cls, settings: Any, travel_s: float, axes_moved: int) -> float:
        moving_s = max(super().move_time_s(settings, travel_s, axes_moved), _SHORTEST_MOVE_S)
        pause_s = cls.framing(settings).overridden_by(settings).write_pause_s
        pauses = _PAUSES_PER_AXIS * axes_moved + _PAUSES_PER_MOVE
        pauses += _PAUSES_PER_FURTHER_AXIS * (axes_moved - 1)
        return moving_s + pause_s * pauses

    def identify(self) -> str:
        if self.link.has_identified and not is_socket(self.link.resource):
            # Resynchronising clears the bus, and with it a report of lost power that is waiting there.
            with contextlib.suppress(LinkFault):
                self.link.drain(_WAITING_REPLY_S)
        return super().identify()

    def set_up(self) -> None:
        self._selected_axis = None

    def send_setup(self) -> None:
        self.link.write(*self.settings.setup)
        for axis in self.settings.axes:
            speed = self._read_setting(axis, "SP")
            if speed is not None:
                self.record(f"{axis} speed setting", f"{speed:g}")

    def controller_limits(self, axis: str) -> tuple[float, float] | None:
        low_deg = self._read_setting(axis, "CL")  # the anticlockwise limit
        high_deg = self._read_setting(axis, "WL")  # the clockwise limit
        if low_deg is None or high_deg is None:
            return None
        return low_deg, high_deg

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

    def _refuse_power_loss(self, reply: str) -> None:
        """Raise if a reply reports lost power. It may come only once, and in the place of any other."""
        if re.fullmatch(_POWER_LOST_REPLY, reply):
            self.link.has_identified = True  # no other instrument says this, so it may be sent stop
            raise self.link.fault("the controller reports that power was lost; check its zero", PositionLost)

    def _read_setting(self, axis: str, command: str) -> float | None:
        """Ask for one of an axis's settings. None means that this firmware does not give it."""
        if axis != self._selected_axis:
            self._select(axis)
        reply = self._optional.match(self.link, command, f"(?P<value>{NUMBER})|{_DEVICE_ABSENT_REPLY}")
        if reply is None:
            return None
        self._refuse_error(axis, reply[0])
        return float(reply["value"])

    def _query(self, axis: str, command: str) -> str:
        """Send a query to an axis, and raise if the reply is one of the controller's errors."""
        if axis != self._selected_axis:
            self._select(axis)
        reply = self.link.query(command)
        self._refuse_error(axis, reply)
        return reply

    def _refuse_error(self, axis: str, reply: str) -> None:
        error = re.fullmatch(_ERROR_REPLY, reply)
        if error:
            letter = error["letter"]
            # A syntax error may be a command garbled on its way, so only that one is retried.
            kind = BadReply if letter == _SYNTAX_ERROR else InstrumentFault
            raise self.link.fault(f"the {axis} axis reports that {_ERROR_MEANINGS[letter]}", kind)
