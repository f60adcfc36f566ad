"""The generator role: feeds a passive antenna with a known power."""

from typing import ClassVar, TypeVar

from pydantic import Field

from drivers.roles.source import Source, SourceSettings
from drivers.settings import Dbm, Decibels, InstrumentSettings


class GeneratorSettings(SourceSettings):
    """The keys that every generator takes. The power into the antenna is level - cable_loss."""

    level: Dbm = Field(0.0, description="The level at the generator's connector.")
    cable_loss: Decibels = Field(0.0, ge=0, description="From there to the antenna's port.")


GeneratorSettingsT = TypeVar("GeneratorSettingsT", bound=GeneratorSettings)


class Generator(Source[GeneratorSettingsT]):
    """A source of known level: `transmit` must put `settings.level` dBm on the generator's connector.

    Gain and efficiency are computed from that level. The harness subtracts `cable_loss`; a driver must not.
    """

    settings_type: ClassVar[type[InstrumentSettings]] = GeneratorSettings
