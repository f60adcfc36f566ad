"""The keys that describe a positioner by its command strings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from drivers.placeholders import AxisCommand, AxisReplyTemplate, placeholders
from drivers.roles import AxisSettings, PositionerSettings
from drivers.roles.positioner_settings import ProbeAxisSettings
from drivers.settings import Command, read_as
from drivers.template_base import IdentifiedTemplateSettings

# The range only catches typing errors. An axis that counts the other way is `reversed`.
_UnitsPerDegree = Annotated[float, Field(ge=1e-4, le=1e8), read_as("number")]


class TemplateAxisSettings(AxisSettings):
    """One axis of a positioner that is described by its command strings."""

    scale: _UnitsPerDegree | None = Field(None, description="Default: the positioner's.")
    position_reply: AxisReplyTemplate | None = Field(None, description="Default: the positioner's.")


class TemplateProbeAxisSettings(TemplateAxisSettings, ProbeAxisSettings):
    """An axis of such a positioner that turns a one-port probe."""


class TemplatePositionerSettings(IdentifiedTemplateSettings, PositionerSettings):
    """A positioner described by its command strings."""

    theta: TemplateAxisSettings | None = Field(
        None, description="A lone turntable has only theta or only phi."
    )
    phi: TemplateAxisSettings | None = None
    probe: TemplateProbeAxisSettings | None = Field(None, description="An axis that turns a one-port probe.")

    identity: Command
    scale: _UnitsPerDegree = Field(1.0, description="The controller's steps, or other units, in one degree.")
    select: Annotated[Command, placeholders(one_of=("axis",))] | None = Field(
        None, description="Sent before each command, to choose the axis that it acts on."
    )
    move: Annotated[Command, placeholders("axis", one_of=("angle",))]
    position: AxisCommand
    position_reply: AxisReplyTemplate = "{value}"
    busy: AxisCommand | None = Field(None, description="Without it, a steady read-back means still.")
    busy_reply: Command = "1"
    idle_reply: Command = "0"
    stop: AxisCommand
    low_limit: AxisCommand | None = Field(None, description="Asks for the controller's own lower limit.")
    high_limit: AxisCommand | None = Field(None, description="Asks for the controller's own upper limit.")
    limit_reply: AxisReplyTemplate = "{value}"
    position_lost_reply: Command | None = Field(
        None, description="Words that, in any reply, mean that the controller has lost its zero."
    )

    @property
    def has_busy_flag(self) -> bool:
        return self.busy is not None

    def scale_of(self, axis: str) -> float:
        """The controller's units in one degree of an axis."""
        own: TemplateAxisSettings = getattr(self, axis)
        return self.scale if own.scale is None else own.scale

    def position_reply_of(self, axis: str) -> str:
        """The form of the reply that gives an axis's angle."""
        own: TemplateAxisSettings = getattr(self, axis)
        return self.position_reply if own.position_reply is None else own.position_reply

    def reaches_one_axis(self, command: str) -> bool:
        """Whether the controller can tell which axis a command is meant for."""
        return "{axis}" in command or self.select is not None or len(self.axes) == 1

    @model_validator(mode="after")
    def _check_commands_name_an_axis(self) -> Self:
        for key in ("move", "low_limit", "high_limit"):
            command = getattr(self, key)
            if command is not None and not self.reaches_one_axis(command):
                raise ValueError(f"{key} needs {{axis}}, unless select chooses the axis")
        return self

    @model_validator(mode="after")
    def _check_each_axis_has_its_own_read_back(self) -> Self:
        if self.reaches_one_axis(self.position):
            return self
        forms = [self.position_reply_of(axis) for axis in self.axes]
        if len(set(forms)) < len(forms):
            raise ValueError("position needs {axis}, or select, or a different position_reply for each axis")
        if len({form.replace("{value}", "{ignore}") for form in forms}) > 1 or "{axis}" in forms[0]:
            raise ValueError(
                "one reply holds every axis, so each position_reply must be the same but for the place "
                'of {value}, as in "{value},{ignore}" and "{ignore},{value}"'
            )
        return self

    @model_validator(mode="after")
    def _check_limits_come_together(self) -> Self:
        if (self.low_limit is None) != (self.high_limit is None):
            raise ValueError("give both low_limit and high_limit, or neither")
        return self
