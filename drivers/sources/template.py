"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

from typing import Self

from pydantic import model_validator

from drivers.placeholders import Plain, Tuning
from drivers.roles import Source, SourceSettings
from drivers.template_base import TemplateSettings, _Template


class TemplateDeviceSettings(TemplateSettings, SourceSettings):
    tune: Tuning
    rf_on: Plain | None = None
    rf_off: Plain | None = None

    @model_validator(mode="after")
    def _comes_back_on(self) -> Self:
        if self.rf_off and not self.rf_on:
            raise ValueError("rf_off needs rf_on")
        return self


class TemplateDevice(_Template[TemplateDeviceSettings], Source[TemplateDeviceSettings]):
    settings_type = TemplateDeviceSettings

    @property
    def can_silence(self) -> bool:
        return self.settings.rf_off is not None

    def transmit(self, frequency_hz: float) -> None:
        with self._delivered():
            self._tune(self.settings.tune, frequency_hz)
            self._send(self.settings.rf_on)

    def rf_off(self) -> None:
        with self._delivered():
            self._send(self.settings.rf_off)
