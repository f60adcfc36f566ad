"""A positioner whose commands are given in the bench file."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from drivers.placeholders import AxisCommand, ReplyTemplate, fill, placeholders
from drivers.roles import Positioner, PositionerSettings
from drivers.settings import Command
from drivers.template_base import IdentifiedTemplateSettings, TemplateDriver


class TemplatePositionerSettings(IdentifiedTemplateSettings, PositionerSettings):
    """A positioner described by its command strings."""

    identity: Command
    move: Annotated[Command, placeholders("axis", one_of=("angle",))]
    position: AxisCommand
    position_reply: ReplyTemplate = "{value}"
    busy: AxisCommand | None = Field(None, description="Without it, a steady read-back means still.")
    busy_reply: Command = "1"
    idle_reply: Command = "0"
    stop: AxisCommand

    @property
    def has_busy_flag(self) -> bool:
        return self.busy is not None

    @model_validator(mode="after")
    def _check_commands_name_an_axis(self) -> Self:
        if "{axis}" not in self.move or "{axis}" not in self.position:
            raise ValueError("move and position need {axis}")
        return self


class TemplatePositioner(TemplateDriver[TemplatePositionerSettings], Positioner[TemplatePositionerSettings]):
    """Sends the bench file's `move`, `position`, `busy` and `stop`."""

    settings_type = TemplatePositionerSettings

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._send(fill(self.settings.move, axis=self.address(axis), angle=round(target_deg, 2)))

    def read_angle(self, axis: str) -> float:
        query = fill(self.settings.position, axis=self.address(axis))
        return self.link.number(self._query_value(query, self.settings.position_reply))

    def is_moving(self, axis: str) -> bool:
        settings = self.settings
        if settings.busy is None:
            return self.still_changing(axis)
        query = fill(settings.busy, axis=self.address(axis))
        busy_or_idle = f"(?P<busy>{re.escape(settings.busy_reply)})|{re.escape(settings.idle_reply)}"
        return self.link.match(query, busy_or_idle)["busy"] is not None

    def halt(self, axis: str) -> None:
        self._send(fill(self.settings.stop, axis=self.address(axis)))
