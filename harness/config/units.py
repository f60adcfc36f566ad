"""Numbers as people write them, with or without a unit."""

import math
import re
from typing import Any

from harness.formats.headings import FREQUENCY_UNITS, LOWEST_BARE_FREQUENCY_HZ
from harness.formats.text import excerpt, plain_minus

_ANGLE = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi}
_SCALES: dict[str, dict[str, float]] = {
    "angle": _ANGLE,
    "speed": {f"{angle}/{time}": scale for angle, scale in _ANGLE.items() for time in ("s", "sec")}
    | {"rpm": 6.0},
    "time": {
        "s": 1.0,
        "sec": 1.0,
        "second": 1.0,
        "seconds": 1.0,
        "ms": 1e-3,
        "us": 1e-6,
        "µs": 1e-6,
        "min": 60.0,
    },
    "frequency": FREQUENCY_UNITS,
    "bandwidth": FREQUENCY_UNITS,
    "length": {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254},
    "ratio": {"db": 1.0},
    "gain": {"dbi": 1.0, "db": 1.0},
    "power": {"dbm": 1.0, "dbw": 1.0, "w": 1000.0, "mw": 1.0, "uw": 1e-3, "µw": 1e-3},
    "percent": {"%": 1.0},
    "efficiency": {"db": 1.0, "%": 0.01},
    "number": {},
    "count": {},
}
_WANTED = {
    "angle": "an angle, such as 15 or 15 deg",
    "speed": "a speed, such as 10 or 10 deg/s",
    "time": "a time, such as 0.2 s or 200 ms",
    "frequency": "a frequency, such as 3.55 GHz",
    "bandwidth": "a bandwidth, such as 20 MHz",
    "length": "a length, such as 15 cm",
    "ratio": "a ratio in dB, such as 0.5 dB",
    "gain": "a gain, such as 2.15 dBi",
    "power": "a power, such as 13 dBm or 20 mW",
    "percent": "a percentage, such as 95 %",
    "efficiency": "an efficiency, such as -3 dB or 50 %",
    "number": "a plain number",
    "count": "a whole number",
}
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,3})?)\s*(.*)")
_SPELLINGS = {
    "renormalize": "renormalise",
    "optimized": "optimised",
    "tis": "trs",
    "gaussian-legendre": "gauss-legendre",
    "ushaped": "u-shaped",
}


def read_choice(text: str) -> str:
    choice = re.sub(r"[\s_]+", "-", plain_minus(text).strip().lower())
    return _SPELLINGS.get(choice, choice)


def read_quantity(value: Any, kind: str) -> float:
    """In degrees, Hz, dB, dBm, seconds or metres, which is also what a bare number means."""
    text = plain_minus(str(value)).strip().lower()
    found = _QUANTITY.fullmatch(text) if len(text) < 100 else None
    unit = found[2].replace(" ", "") if found else ""
    if not found or (unit and unit not in _SCALES[kind]) or not math.isfinite(number := float(found[1])):
        hint = " (the decimal mark is a point)" if re.search(r"\d,\d", text) else ""
        raise ValueError(f"{'nothing' if value is None else excerpt(value)} is not {_WANTED[kind]}{hint}")
    # Scaled in decimal, so that 3549.99 MHz and 3.54999 GHz are one frequency.
    scaled = float(f"{number * _SCALES[kind].get(unit, 1.0):.14g}")
    if (kind == "power" and unit.endswith("w")) or (kind == "efficiency" and unit == "%"):
        if unit != "dbw" and scaled <= 0:
            raise ValueError(f"{excerpt(value)} is no power")
        return number + 30 if unit == "dbw" else 10 * math.log10(scaled)
    if kind == "frequency" and not unit and number < LOWEST_BARE_FREQUENCY_HZ:
        raise ValueError(
            f"a bare {number:g} would be Hz; write the unit, as in {number:g} MHz or {number:g} GHz"
        )
    if kind == "count" and (number != int(number) or abs(number) > 1e15):
        raise ValueError(f"{excerpt(value)} is not {_WANTED[kind]}")
    return scaled


def read_value(value: Any, kind: str) -> Any:
    """The reader that settings get as their validation context."""
    if kind == "choice":
        return read_choice(value) if isinstance(value, str) else value
    quantity = read_quantity(value, kind)
    return int(quantity) if kind == "count" else quantity
