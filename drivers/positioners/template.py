"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from drivers.placeholders import ForAxis, Reply, _with_blanks, fill
from drivers.roles import Positioner, PositionerSettings
from drivers.settings import Command
from drivers.template_base import _Queried, _Template


class TemplatePositionerSettings(_Queried, PositionerSettings):
    identity: Command
    move: Annotated[Command, _with_blanks("axis", needs=("angle",))]
    position: ForAxis
    position_reply: Reply = "{value}"
    busy: ForAxis | None = Field(None, description="Without it, a steady read-back means still.")
    busy_reply: Command = "1"
    idle_reply: Command = "0"
    stop: ForAxis

    @property
    def has_busy_flag(self) -> bool:
        return self.busy is not None

    @model_validator(mode="after")
    def _tells_axes_apart(self) -> Self:
        if "{axis}" not in self.move or "{axis}" not in self.position:
            raise ValueError("move and position need {axis}")
        return self


class TemplatePositioner(_Template[TemplatePositionerSettings], Positioner[TemplatePositionerSettings]):
    settings_type = TemplatePositionerSettings

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._send(fill(self.settings.move, axis=self.address(axis), angle=round(target_deg, 2)))

    def read_angle(self, axis: str) -> float:
        command = fill(self.settings.position, axis=self.address(axis))
        return self.link.number(self._value(command, self.settings.position_reply))

    def is_moving(self, axis: str) -> bool:
        settings = self.settings
        if settings.busy is None:
            return self.still_changing(axis)
        replies = f"({re.escape(settings.busy_reply)})|{re.escape(settings.idle_reply)}"
        return self.link.match(fill(settings.busy, axis=self.address(axis)), replies)[1] is not None

    def halt(self, axis: str) -> None:
        self._send(fill(self.settings.stop, axis=self.address(axis)))
