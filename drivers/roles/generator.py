"""The generator role: feeds a passive antenna with a known power."""

from typing import Annotated, ClassVar, TypeVar

from pydantic import Field, WithJsonSchema

from drivers.roles.source import Source, SourceSettings
from drivers.settings import Dbm, Decibels, InstrumentSettings


class GeneratorSettings(SourceSettings):
    """The keys that every generator takes. The power into the antenna is level - cable_loss."""

    level: Dbm = Field(0.0, description="The level at the generator's connector.")
    # The harness keeps a table or a file to itself, and this is then the default.
    cable_loss: Annotated[Decibels, WithJsonSchema({"type": ["number", "string", "object"]})] = Field(
        0.0, ge=0, description="From there to the antenna's port: in dB, by frequency, or a file."
    )


GeneratorSettingsT = TypeVar("GeneratorSettingsT", bound=GeneratorSettings)


class Generator(Source[GeneratorSettingsT]):
    """A source of known level: `transmit` must put `settings.level` dBm on the generator's connector.

    Gain and efficiency are computed from that level. The harness subtracts `cable_loss`; a driver must not.
    """

    settings_type: ClassVar[type[InstrumentSettings]] = GeneratorSettings
