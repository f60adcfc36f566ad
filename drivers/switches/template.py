"""A switch whose commands are given in the bench file."""

import re
from typing import Self

from pydantic import Field, model_validator

from drivers.placeholders import PlainCommand
from drivers.roles import Switch, SwitchSettings
from drivers.settings import Settings
from drivers.template_base import TemplateDriver, TemplateSettings


class ByPolarisation(Settings):
    """A command, or a reply, for each polarisation."""

    theta: PlainCommand
    phi: PlainCommand

    @model_validator(mode="after")
    def _check_texts_differ(self) -> Self:
        if self.theta == self.phi:
            raise ValueError("theta and phi are the same")
        return self


class TemplateSwitchSettings(TemplateSettings, SwitchSettings):
    """A switch described by its command strings."""

    paths: ByPolarisation = Field(description="The command that selects each path.")
    state: PlainCommand | None = None
    state_replies: ByPolarisation | None = None

    @model_validator(mode="after")
    def _check_state_has_replies(self) -> Self:
        if (self.state is None) != (self.state_replies is None):
            raise ValueError("state and state_replies go together")
        return self


class TemplateSwitch(TemplateDriver[TemplateSwitchSettings], Switch[TemplateSwitchSettings]):
    """Sends the command for a path, and reads the state back if the bench file says how."""

    settings_type = TemplateSwitchSettings

    def select(self, polarisation: str) -> None:
        settings = self.settings
        command = getattr(settings.paths, polarisation)
        if settings.state:
            self._send(command)
            expected_reply = getattr(settings.state_replies, polarisation)
            self.link.match(settings.state, re.escape(expected_reply))
        else:
            with self._ensuring_delivery():
                self._send(command)
