"""Advice on which grid to use, from the command line's options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from drivers.settings import Decibels, Settings
from harness.api.gridding import as_option_error
from harness.config.validation import Hertz, Metres, validate_options
from harness.errors import InputError
from harness.sphere.directions import wavelengths
from harness.uncertainty.advice import Advice, advise


class _AdviceSettings(Settings):
    """The options of the `advise` command."""

    size: Metres
    frequency: Hertz
    target: Decibels = Field(ge=0.001, le=3)


@dataclass(frozen=True)
class GridRanking:
    """The grids that meet a target for a device of one size."""

    size_wavelengths: float
    target_db: float
    advice: list[Advice]  # fewest points first; never empty


def rank_grids(options: Mapping[str, Any]) -> GridRanking:
    """Find the cheapest grids for a size, a frequency and a target, or raise InputError."""
    settings = validate_options(_AdviceSettings, options, as_flags=True)
    size_wavelengths = wavelengths(settings.size, settings.frequency)
    with as_option_error():
        advice = advise(size_wavelengths, settings.target)
    if not advice:
        raise InputError(f"--target: no grid was found that holds {settings.target:g} dB")
    return GridRanking(size_wavelengths, settings.target, advice)
