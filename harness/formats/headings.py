"""What a column's heading says that it holds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from harness.errors import InputError
from harness.formats.sheet import Sheet, is_number
from harness.formats.text import excerpt
from harness.sphere.directions import Floats

ANGLE_UNITS = {"deg": 1.0, "rad": 180 / math.pi}
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
# Whether the unit is logarithmic, and its reference in mW (or in plain ratio, for gain).
LEVEL_UNITS = {
    "dbm": (True, 1.0),
    "dbw": (True, 1e3),
    "dbi": (True, 1.0),
    "db": (True, 1.0),
    "w": (False, 1e3),
    "mw": (False, 1.0),
    "uw": (False, 1e-3),
    "nw": (False, 1e-6),
    "linear": (False, 1.0),
}
GAIN_UNITS = ("dbi", "db", "linear")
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
    {"theta": "theta th v pv vert vertical vpol", "phi": "phi ph h hor horiz horizontal hpol"}
)
_QUANTITIES = _words(
    {
        "eirp": "eirp",
        "eis": "eis sensitivity sens",
        "gain": "gain realizedgain realisedgain directivity dir gewinn",
        "level": "level power pwr amplitude amp magnitude mag value reading pegel leistung signal p",
        "loss": "loss pathloss attenuation",
    }
)
_ROLES = _words(
    {
        "theta": "theta th zenith",
        "phi": "phi ph azimuth az azi azimut",
        "elevation": "elevation el elev",
        "frequency": "frequency freq f frequenz",
        "polarisation": "polarisation polarization pol",
        "unit": "unit units einheit",
        "weight": "weight weights",
    }
)
_NOT_A_LEVEL = {
    "phase",
    "axial",
    "ratio",
    "ar",
    "re",
    "im",
    "real",
    "imaginary",
    "imag",
    "uncertainty",
    "std",
}
_UNSUPPORTED_UNITS = {"dbd", "dbuv", "dbmv", "dbv", "dbc", "dbsm", "kw", "pw", "erp"}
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
    spaced = re.sub(r"(?<=[a-z])(?=Theta|Phi|Total)", " ", text).lower().translate(_SYMBOLS)
    spaced = re.sub(r"(eirp|eis|gain)(?=theta|phi|total)", r"\1 ", spaced)
    return re.findall(r"[a-z]+", spaced)


def unit_in(text: str) -> str | None:
    return next((_UNITS[word] for word in reversed(words_of(text)) if word in _UNITS), None)


def parse_heading(text: str) -> Heading:
    text = text.strip()
    words, unit = words_of(text), unit_in(text)
    if _UNSUPPORTED_UNITS.intersection(words):
        return Heading(text, "unsupported")
    if _NOT_A_LEVEL.intersection(words):
        return Heading(text)
    quantities = [_QUANTITIES[word] for word in words if word in _QUANTITIES]
    roles = [_ROLES[word] for word in words if word in _ROLES]
    polarisation = next((POLARISATIONS[word] for word in words if word in POLARISATIONS), None)
    polarised_level = polarisation and ("polarisation" in roles or not roles) and unit not in ANGLE_UNITS
    if "unit" in roles:
        return Heading(text, "unit")
    if (
        (quantities and unit not in ANGLE_UNITS)
        or unit in LEVEL_UNITS
        or (polarised_level and len(words) <= 2)
    ):
        if {"total", "tot", "sum", "gesamt", "abs"}.intersection(words):
            polarisation = "total"
        elif {"rhcp", "lhcp", "left", "right", "co", "cross", "copol", "xpol"}.intersection(words):
            polarisation = "theta" if {"rhcp", "right", "co", "copol"}.intersection(words) else "phi"
        quantity = next((found for found in quantities if found != "level"), None)
        return Heading(text, "level", unit if unit in LEVEL_UNITS else None, quantity, polarisation)
    if unit in FREQUENCY_UNITS:
        return Heading(text, "frequency", unit)
    return Heading(text, roles[0], unit) if roles else Heading(text, None, unit)


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet taken apart into its title, its headings and its body."""

    title: str
    headings: list[Heading]
    heading_line: int | None
    body: Sheet

    def columns(self, *roles: str) -> list[int]:
        return [index for index, heading in enumerate(self.headings) if heading.role in roles]

    def one_column(self, *roles: str) -> int | None:
        found = self.columns(*roles)
        if len(found) > 1:
            names = " and ".join(excerpt(self.headings[index].text) for index in found[:2])
            raise self.error(f"both {names} could be the {roles[0]} column; name the right one with --column")
        return found[0] if found else None

    def error(self, cause: str) -> InputError:
        return InputError.at(self.body.path, self.heading_line, cause)

    def numbers(self, column: int) -> Floats:
        return self.body.numbers(column, self.headings[column].text)

    def frequencies_hz(self, column: int, unit: str | None = None) -> Floats:
        unit = unit or self.headings[column].unit
        values = self.numbers(column) * FREQUENCY_UNITS.get(unit or "hz", 1.0)
        absurd = ~((values >= (1 if unit else LOWEST_BARE_FREQUENCY_HZ)) & (values < 1e13))
        if absurd.any():
            row = int(np.argmax(absurd))
            hint = "" if unit else "; put its unit in the heading, as in 'Frequency (MHz)'"
            raise self.body.error(row, f"{values[row]:g} Hz is not a likely frequency{hint}")
        return values


def split_table(sheet: Sheet) -> Table:
    start = sheet.first_data_row()
    # A spoilt first row of data must be reported, not taken for the heading.
    for above in range(start - 1, max(start - 4, -1), -1):
        if sum(parse_heading(cell).role is not None for cell in sheet.rows[above]) >= 2:
            break
    else:
        above = start - 1
    named = sum(parse_heading(cell).role is not None for cell in sheet.rows[above]) if above >= 0 else 0
    if above < 0 or (not named and len(sheet.rows[above]) != len(sheet.rows[start])):
        headings = [Heading(f"column {number + 1}") for number in range(len(sheet.rows[start]))]
        return Table(_title(sheet, start), headings, sheet.lines[start], sheet.part(slice(start, None)))
    names, start = sheet.rows[above], above + 1
    if _only_units(names) and above > 0:
        above, start = above - 1, above
        names = sheet.rows[above]
    headings = [parse_heading(name) for name in names]
    if _only_units(sheet.rows[start]):
        units = [*sheet.rows[start], *[""] * len(names)]
        headings = [
            replace(parse_heading(f"{name} {unit}"), text=name.strip())
            for name, unit in zip(names, units, strict=False)
        ]
        start += 1
    if not any(character.isalnum() for character in "".join(sheet.rows[start])):  # a rule under the heading
        start += 1
    body = sheet.part(slice(start, None))
    if not body.rows:
        raise sheet.error(above, "the table has no rows")
    body.check_width(len(headings))
    return Table(_title(sheet, above), headings, sheet.lines[above], body)


def _only_units(row: list[str]) -> bool:
    words = words_of(" ".join(row))
    return bool(words) and all(word in _UNITS for word in words) and not any(map(is_number, row))


def _title(sheet: Sheet, end: int) -> str:
    return "\n".join(" ".join(row) for row in sheet.rows[:end])
