"""What a column's heading says that it holds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

ANGLE_UNITS = {"deg": 1.0, "rad": 180 / math.pi}
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
DIPOLE_GAIN = 1.64  # dBd and ERP are relative to a half-wave dipole
# Whether the unit is logarithmic, and its reference in mW (or in plain ratio, for gain).
LEVEL_UNITS = {
    "dbm": (True, 1.0),
    "dbw": (True, 1e3),
    "dbi": (True, 1.0),
    "dbd": (True, DIPOLE_GAIN),
    "db": (True, 1.0),
    "w": (False, 1e3),
    "mw": (False, 1.0),
    "uw": (False, 1e-3),
    "nw": (False, 1e-6),
    "linear": (False, 1.0),
}
GAIN_UNITS = ("dbi", "dbd", "db", "linear")
LOWEST_BARE_FREQUENCY_HZ = 1e6


def _words(meanings: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_UNITS = {unit: unit for unit in (*ANGLE_UNITS, *FREQUENCY_UNITS, *LEVEL_UNITS)} | _words(
    {
        "deg": "degree degrees degs grad",
        "rad": "radian radians rads",
        "w": "watt watts",
        "mw": "milliwatt milliwatts",
        "linear": "lin",
        "dbi": "dbic dbil",
    }
)
POLARISATIONS = _words(
    {"theta": "theta th v pv ver vert vertical vpol", "phi": "phi ph h hor horiz horizontal hpol"}
)
_QUANTITIES = _words(
    {
        "eirp": "eirp erp",
        "eis": "eis sensitivity sens tis trs",
        "gain": "gain realizedgain realisedgain directivity dir gewinn",
        "level": "level power pwr amplitude amp magnitude mag value reading pegel leistung signal p",
        "loss": "loss pathloss attenuation correction",
    }
)
_ROLES = _words(
    {
        "theta": "theta th zenith",
        "phi": "phi ph azimuth az azi azimut",
        "elevation": "elevation el elev",
        "frequency": "frequency freq f frequenz",
        "polarisation": "polarisation polarization pol polar polarised polarized",
        "unit": "unit units einheit",
        "weight": "weight weights",
    }
)
_OTHER_PAIRS = _words({"theta": "rhcp right co copol", "phi": "lhcp left cross xpol"})
_NOT_A_LEVEL = _words(
    {"": "phase axial ratio ar re im real imaginary imag uncertainty std tolerance limit margin noise"}
).keys()
_UNSUPPORTED = {
    "normalised",
    "normalized",
    "relative",
    "dbuv",
    "dbmv",
    "dbv",
    "dbc",
    "dbsm",
    "kw",
    "pw",
    "rssi",
    "rsrp",
}
_PER_AREA = re.compile(r"[wvm]\s*/\s*(sr|c?m|[km]?hz)(?![a-z])", re.I)
_SYMBOLS = str.maketrans(
    {
        "θ": " theta ",
        "ϑ": " theta ",
        "φ": " phi ",
        "ϕ": " phi ",
        "°": " deg ",
        "º": " deg ",
        "µ": "u",
        "μ": "u",
    }
)


@dataclass(frozen=True)
class Heading:
    """`role` is an angle's or another column's name, "level", or None for a column that we pass over."""

    text: str
    role: str | None = None
    unit: str | None = None
    quantity: str | None = None
    polarisation: str | None = None  # theta, phi, or "total" where the heading says so


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=Theta|Phi|Total)", " ", text[:500]).lower().translate(_SYMBOLS)
    spaced = re.sub(r"(?<![a-z])(eirp|eis|gain|e)(?=(theta|phi|total|v|h)(?![a-z]))", r"\1 ", spaced)
    spaced = re.sub(r"db ?\(?(m?)w\b\)?", lambda unit: "dbm" if unit[1] else "dbw", spaced)
    return re.findall(r"[a-z]+", re.sub(r"\bw/o?(?= )", " ", spaced))  # "with" and "without" are no watts


def _units_in(text: str) -> list[str]:
    """Those in brackets, if any are. One after a number belongs to that number, as in "20 MHz"."""
    text = re.sub(r"(?<![A-Za-z\d])[-+]?\d[\d.,]*\s*[A-Za-z°]+", " ", text[:500])
    text = re.sub(r"(?i)db ?\((m?w)\)", r"dB\1", text)
    for part in (" ".join(re.findall(r"[(\[]([^)\]]*)", text)), text):
        if units := list(dict.fromkeys(_UNITS[word] for word in words_of(part) if word in _UNITS)):
            return units
    return []


def unit_in(text: str) -> str | None:
    return next(iter(_units_in(text)), None)


def level_unit_in(text: str) -> str | None:
    """The one unit of level that a title names, if it names just one."""
    units = {unit for line in text.split("\n") for unit in _units_in(line) if unit in LEVEL_UNITS}
    return units.pop() if len(units) == 1 else None


def _polarisation(words: list[str]) -> str | None:
    if {"total", "tot", "sum", "gesamt"}.intersection(words):
        return "total"
    named = {POLARISATIONS.get(word) or _OTHER_PAIRS.get(word) for word in words} - {None}
    return named.pop() if len(named) == 1 else None


def parse_heading(text: str) -> Heading:
    text = text.strip()
    words, units = words_of(text), _units_in(text)
    levels = [unit for unit in units if unit in LEVEL_UNITS]
    if _UNSUPPORTED.intersection(words) or _PER_AREA.search(text[:500]) or len(levels) > 1:
        return Heading(text, "unsupported")
    if not _NOT_A_LEVEL.isdisjoint(words):
        return Heading(text)
    unit, polarisation = next(iter(levels or units), None), _polarisation(words)
    quantities = [_QUANTITIES[word] for word in words if word in _QUANTITIES]
    roles = [_ROLES[word] for word in words if word in _ROLES and (len(word) > 1 or word == words[0])]
    if "unit" in roles:
        return Heading(text, "unit")
    only_polarisation = (
        polarisation and (words[:1] == ["e"] or "polarisation" in roles or not roles) and len(words) <= 2
    )
    if levels or ((quantities or only_polarisation) and unit not in ANGLE_UNITS):
        quantity = next((found for found in quantities if found != "level"), None)
        return Heading(text, "level", unit if levels else None, quantity, polarisation)
    if unit in FREQUENCY_UNITS and not {"bw", "bandwidth", "rbw", "span"}.intersection(words):
        return Heading(text, "frequency", unit)
    return Heading(text, roles[0] if roles else None, unit)
