"""SCPI signal generators, Keysight or Rohde & Schwarz."""

from pydantic import Field

from drivers.roles.source import SourceSettings
from drivers.settings import Dbm, Decibels


class GeneratorSettings(SourceSettings):
    level: Dbm = Field(0.0, description="The level at the generator's connector.")
    cable_loss: Decibels = Field(0.0, ge=0, description="From there to the antenna's port.")
