"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

import re
from contextlib import nullcontext
from typing import Self

from pydantic import Field, model_validator

from drivers.placeholders import Plain
from drivers.roles import Switch, SwitchSettings
from drivers.settings import Settings
from drivers.template_base import TemplateSettings, _Template


class ByPolarisation(Settings):
    theta: Plain
    phi: Plain

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if self.theta == self.phi:
            raise ValueError("theta and phi are the same")
        return self


class TemplateSwitchSettings(TemplateSettings, SwitchSettings):
    paths: ByPolarisation = Field(description="The command that selects each path.")
    state: Plain | None = None
    state_replies: ByPolarisation | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if (self.state is None) != (self.state_replies is None):
            raise ValueError("state and state_replies go together")
        return self


class TemplateSwitch(_Template[TemplateSwitchSettings], Switch[TemplateSwitchSettings]):
    settings_type = TemplateSwitchSettings

    def select(self, polarisation: str) -> None:
        settings = self.settings
        with nullcontext() if settings.state else self._delivered():
            self._send(getattr(settings.paths, polarisation))
        if settings.state:
            self.link.match(settings.state, re.escape(getattr(settings.state_replies, polarisation)))
