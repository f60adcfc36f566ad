"""What every reader of a pattern file returns, and the checks that they share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.errors import InputError
from harness.formats.headings import LEVEL_UNITS
from harness.formats.sheet import Sheet
from harness.sphere.directions import Floats, Ints, floats

Complexes = NDArray[np.complex128]

NULL_MARK_DB = -990.0  # -999.99 and its kin mean no power at all
LEVEL_RANGES_DB = {"eirp": (-400.0, 150.0), "eis": (-220.0, 100.0), "gain": (-400.0, 100.0)}
_MW_PER_SQUARE_VOLT = 1000 * 4 * math.pi / (2 * 376.730313)


@dataclass(frozen=True)
class ReadOptions:
    """What the user says of a file whose headings do not."""

    quantity: str | None = None
    unit: str | None = None
    angle_unit: str | None = None
    frequency_unit: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    fill_holes: bool = False
    average_repeats: bool = False


@dataclass(frozen=True, eq=False)
class Samples:
    """One frequency's rows, with their angles as the file has them.

    `power` is in mW, in 1/mW for sensitivity, or a ratio for gain. It has one column (the total) or two
    (theta and phi polarisation), with NaN where a row gives only the other.
    """

    quantity: str
    theta_deg: Floats
    phi_deg: Floats
    power: Floats
    lines: Ints
    frequency_hz: float | None = None
    fields: Complexes | None = None
    stated_mw: float | None = None
    weights: Floats | None = None
    warnings: tuple[str, ...] = ()
    tags: Mapping[str, Ints] = field(default_factory=dict)  # columns passed over that might tell rows apart

    def joined(self, other: "Samples") -> "Samples":
        names = ["theta_deg", "phi_deg", "power", "lines", *["fields"] * (self.fields is not None)]
        rows: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names
        }
        return replace(self, **rows, weights=None, tags={})


@dataclass(frozen=True, eq=False)
class PatternFile:
    meaning: list[str]  # what the file was taken to mean
    samples: list[Samples]
    simulated: bool = False


def level_power(levels: Floats, unit: str, quantity: str) -> tuple[Floats, int | None]:
    """Linear power from levels, and the first row whose level is absurd."""
    logarithmic, reference = LEVEL_UNITS[unit]
    with np.errstate(all="ignore"):
        levels_db = (levels if logarithmic else 10 * np.log10(levels)) + 10 * math.log10(reference)
        null = (
            (levels <= NULL_MARK_DB) & (levels > -1e6) | np.isneginf(levels) if logarithmic else levels == 0
        )
        if quantity == "eis":  # a null is a sensitivity beyond reach
            null = null & logarithmic | np.isposinf(levels) | logarithmic & (np.abs(levels - 999.5) <= 0.5)
        low, high = LEVEL_RANGES_DB[quantity]
        absurd = ~null & ~((levels_db >= low) & (levels_db <= high) | (not logarithmic) & (levels_db < low))
        if quantity == "eis":
            absurd |= ~null & (levels_db < low)
        power = np.where(null, 0.0, 10 ** ((-levels_db if quantity == "eis" else levels_db) / 10))
    return floats(power), int(np.argmax(absurd)) if absurd.any() else None


def numeric_block(sheet: Sheet, width: int) -> Floats:
    """Rows of exactly `width` finite numbers."""
    if not sheet.rows:
        raise sheet.error(None, "a block has no rows")
    for index, row in enumerate(sheet.rows):
        if len(row) != width:
            raise sheet.error(index, f"the row has {len(row)} values, not {width}")
    block = np.column_stack([sheet.numbers(column, f"value {column + 1}") for column in range(width)])
    if not np.isfinite(block).all():
        raise sheet.error(int(np.argmin(np.isfinite(block).all(axis=1))), "a value is infinite")
    return block


def check_row_count(sheet: Sheet, declared: float, declared_line: int) -> None:
    if len(sheet.rows) != declared:
        cause = f"line {declared_line} declares {declared:,.0f} rows, but {len(sheet.rows):,} follow"
        hint = ": the file is cut short" if len(sheet.rows) < declared else ""
        raise InputError.at(sheet.path, sheet.lines[-1] if sheet.lines else declared_line, cause + hint)


def samples_of_fields(
    sheet: Sheet,
    theta_deg: Floats,
    phi_deg: Floats,
    parts: Floats,
    frequency_hz: float | None,
    stated_w: float | None = None,
) -> Samples:
    """EIRP from a solver's r x E in peak volts: real and imaginary E_theta, then E_phi."""
    if (absurd := np.abs(parts).max(axis=1) > 1e7).any():
        raise sheet.error(int(np.argmax(absurd)), "the field is absurdly large")
    fields = np.asarray(parts[:, ::2] + 1j * parts[:, 1::2], dtype=np.complex128)
    power = floats(np.abs(fields) ** 2 * _MW_PER_SQUARE_VOLT)
    stated_mw = 1000 * stated_w if stated_w and 0 < stated_w < 1e12 else None
    return Samples("eirp", theta_deg, phi_deg, power, np.array(sheet.lines), frequency_hz, fields, stated_mw)


def labelled_number(sheet: Sheet, row: int, name: str, column: int = 0) -> float:
    """One finite number from a file's header."""
    if row >= len(sheet.rows):
        raise sheet.error(len(sheet.rows) - 1 if sheet.rows else None, f"the file ends before its {name}")
    value = float(sheet.part(slice(row, row + 1)).numbers(column, name)[0])
    if not math.isfinite(value):
        raise sheet.error(row, f"{name} is infinite")
    return value
