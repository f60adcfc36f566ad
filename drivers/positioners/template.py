"""A positioner whose commands are given in the bench file."""

import re

from drivers.context import Context
from drivers.faults import PositionLost
from drivers.placeholders import answer_pattern, fill, reply_pattern
from drivers.positioners.template_settings import TemplatePositionerSettings
from drivers.roles import Positioner
from drivers.template_base import TemplateDriver

_LARGEST_COUNT = 2**63  # more than any counter holds, and less than SCPI's 9.9E37 for "no result"


class TemplatePositioner(TemplateDriver[TemplatePositionerSettings], Positioner[TemplatePositionerSettings]):
    """Sends the bench file's `move`, `position`, `busy` and `stop`, each after its `select`."""

    settings_type = TemplatePositionerSettings

    def __init__(self, name: str, settings: TemplatePositionerSettings, context: Context) -> None:
        super().__init__(name, settings, context)
        self.link.screen_reply = self._refuse_lost_position

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        target_units = round(target_deg, 2) * self.settings.scale_of(axis)
        self._select(axis)
        self._send(fill(self.settings.move, axis=self.address(axis), angle=target_units))

    def read_angle(self, axis: str) -> float:
        return self._query_degrees(axis, self.settings.position, self.settings.position_reply_of(axis))

    def is_moving(self, axis: str) -> bool:
        settings = self.settings
        if settings.busy is None:
            return self.still_changing(axis)
        address = self.address(axis)
        busy = answer_pattern(settings.busy_reply, address)
        idle = answer_pattern(settings.idle_reply, address)
        self._select(axis)
        reply = self.link.match(fill(settings.busy, axis=address), f"(?P<busy>{busy})|{idle}")
        return reply["busy"] is not None

    def halt(self, axis: str) -> None:
        self._select(axis)
        self._send(fill(self.settings.stop, axis=self.address(axis)))

    def controller_limits(self, axis: str) -> tuple[float, float] | None:
        settings = self.settings
        if settings.low_limit is None or settings.high_limit is None:
            return None
        low_deg = self._query_degrees(axis, settings.low_limit, settings.limit_reply)
        high_deg = self._query_degrees(axis, settings.high_limit, settings.limit_reply)
        return low_deg, high_deg

    def _select(self, axis: str) -> None:
        """Choose the axis. This is done every time, since a reset or another client may have changed it."""
        if self.settings.select is not None:
            self._send(fill(self.settings.select, axis=self.address(axis)))

    def _query_degrees(self, axis: str, query: str, reply_form: str) -> float:
        """Ask an axis for a number in the controller's units, and return it in degrees."""
        address = self.address(axis)
        self._select(axis)
        reply = self.link.match(fill(query, axis=address), reply_pattern(reply_form, address))
        units = float(reply[1])  # not `link.number`, which refuses -999: that is a fair count of steps
        if abs(units) > _LARGEST_COUNT:
            raise self.link.fault("the reply is a sentinel, not a result")
        return units / self.settings.scale_of(axis)

    def _refuse_lost_position(self, reply: str) -> None:
        """Raise if a reply holds the bench file's `position_lost_reply`, as whole words."""
        words = self.settings.position_lost_reply
        if words and re.search(rf"(?<!\w){re.escape(words.strip())}(?!\w)", reply, re.IGNORECASE):
            raise self.link.fault("the controller reports that it has lost its zero", PositionLost)
