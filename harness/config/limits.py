"""Limits as the user writes them, in the unit of the result that they apply to."""

from harness.config.units import read_quantity

_KIND_OF_UNIT = {"dBm": "power", "dBi": "gain", "dB": "efficiency"}


def read_limit(text: str | None, unit: str) -> float | None:
    """One limit in `unit`, or None if none is given. Raises ValueError if it is not of that kind."""
    if text is None:
        return None
    return read_quantity(text, _KIND_OF_UNIT[unit])
