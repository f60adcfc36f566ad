"""Which columns of a table hold the pattern, what they are, and in what unit."""

import re
from dataclasses import replace

import numpy as np

from harness.formats.headed_table import Table
from harness.formats.headings import (
    DIPOLE_GAIN,
    GAIN_UNITS,
    LEVEL_UNITS,
    POLARISATIONS,
    Heading,
    level_unit_in,
    unit_in,
    words_of,
)
from harness.formats.pattern_samples import ReadOptions, level_power
from harness.formats.sheet import is_number
from harness.formats.text import excerpt
from harness.sphere.directions import Floats, linear

_LIKELY_EIS_DBM = -60.0
_TOTAL_TOLERANCE = 0.1
_CHOOSE = "Choose with --column total=NAME, or --column theta-pol=NAME --column phi-pol=NAME"
_UNIT_NAMES = {
    "dbm": "dBm",
    "dbw": "dBW",
    "dbi": "dBi",
    "dbd": "dBd",
    "db": "dB",
    "w": "W",
    "mw": "mW",
    "uw": "uW",
    "nw": "nW",
}


def _candidates(table: Table, options: ReadOptions) -> list[int]:
    """Columns that name their quantity come before a bare "level" or "reading"."""
    headings = table.headings
    levels = [c for c in table.columns("level") if headings[c].quantity != "loss"]
    if named := [
        c for c in levels if headings[c].quantity and options.quantity in (None, headings[c].quantity)
    ]:
        # In "EIRP V, H" the second column leans on the first.
        leans = all(headings[c].polarisation in ("theta", "phi") for c in named) and len(named) == 1
        return [c for c in levels if c in named or (leans and headings[c].polarisation)]
    unknown = [
        c
        for c, heading in enumerate(headings)
        if heading.role is None and any(map(is_number, table.body.cells(c)[:5]))
    ]
    if not levels and (table.columns("unsupported") or len(unknown) != 1):
        raise table.error(
            "no column holds EIRP, EIS or gain in dBm, dBW, mW, W or dBi; "
            "name it with --column total=NAME, and its unit with --unit"
        )
    if levels and not {"total", "theta-pol"} & set(options.columns):
        if losses := [heading for heading in headings if heading.quantity == "loss"]:
            raise table.error(
                f"it is not clear whether {excerpt(losses[0].text)} has been added to the level. "
                f"If it has, name the level. {_CHOOSE}"
            )
        if unknown and len(set(table.body.cells(levels[0]))) == 1:
            raise table.error(
                f"{excerpt(headings[levels[0]].text)} never changes, "
                f"so the pattern may be in another column. {_CHOOSE}"
            )
    return levels or unknown


def _level_columns(table: Table, options: ReadOptions) -> tuple[list[int], int | None]:
    """One total, or the theta and phi polarisations; and a total that stands beside those."""
    levels = _candidates(table, options)
    parts = [table.headings[c].polarisation for c in levels]
    alike = len({table.headings[c].quantity for c in levels} - {None}) <= 1
    if alike and parts.count("theta") == parts.count("phi") == 1 and len(parts) <= 3:
        pair = [levels[parts.index("theta")], levels[parts.index("phi")]]
        return pair, next((c for c in levels if c not in pair), None)
    if alike and parts.count("total") == 1 and None not in parts:
        return [levels[parts.index("total")]], None
    if parts in (["theta"], ["phi"]):
        raise table.error(
            f"{excerpt(table.headings[levels[0]].text)} is one polarisation, and the other is missing; "
            f"if it holds all the power, say --column total={levels[0] + 1}"
        )
    if len(levels) > 1:
        names = ", ".join(excerpt(table.headings[c].text) for c in levels[:6])
        raise table.error(f"several columns could hold the level: {names}. {_CHOOSE}")
    return levels, None


def _row_units(table: Table, heading: Heading, others: list[Heading], options: ReadOptions) -> list[str]:
    """A unit for each row, or one for all."""
    if options.unit and heading.unit in LEVEL_UNITS and heading.unit not in (options.unit, "db"):
        raise table.error(f"--unit {options.unit} contradicts the heading {excerpt(heading.text)}")
    if unit := options.unit or (heading.unit if heading.unit in LEVEL_UNITS else None):
        return [unit]
    if (column := table.one_column("unit")) is not None:
        cells = table.body.cells(column)
        known = {cell: unit_in(cell) or "" for cell in dict.fromkeys(cells)}
        for cell, unit in known.items():
            if unit not in LEVEL_UNITS:
                raise table.body.error(cells.index(cell), f"{excerpt(cell)} is not a unit of power or gain")
        return [known[cell] for cell in cells]
    if unit := next((other.unit for other in others if other.unit in LEVEL_UNITS), None) or level_unit_in(
        table.title
    ):
        return [unit]
    raise table.error(f"{excerpt(heading.text)} has no unit; give --unit dBm, dBW, mW, W, dBi or linear")


def _unnamed_quantity(table: Table, unit: str, levels: Floats) -> str | None:
    """A title is believed only where the levels agree with it."""
    words = set(words_of(table.title))
    if unit in GAIN_UNITS:
        return "gain" if unit == "dbi" or "gain" in words else None
    transmits, receives = bool(words & {"eirp", "trp"}), bool(words & {"eis", "trs", "tis", "sensitivity"})
    power_mw, edge_mw = level_power(levels, unit, "eirp")[0], linear(_LIKELY_EIS_DBM)
    low, mostly_low = not np.any(power_mw > edge_mw), np.median(power_mw) < edge_mw
    if receives and not transmits and mostly_low:
        return "eis"
    if (transmits and not receives) or not (low or mostly_low or (receives and np.median(levels) < 0)):
        return "eirp"
    raise table.error("the levels could be EIRP or, being so low, sensitivities; say --quantity eis or eirp")


def _read_column(
    table: Table, column: int, group: list[Heading], options: ReadOptions
) -> tuple[str, Floats, str]:
    heading, levels = table.headings[column], table.numbers(column)
    units = np.array(_row_units(table, heading, group, options))
    stated = next(filter(None, (one.quantity for one in (heading, *group))), None)
    if options.quantity and stated and options.quantity != stated:
        raise table.error(f"--quantity {options.quantity} contradicts the heading {excerpt(heading.text)}")
    quantity, power = (
        options.quantity or stated or _unnamed_quantity(table, str(units[0]), levels),
        np.empty(len(levels)),
    )
    for unit in set(units.tolist()):
        if quantity is None or (quantity == "gain") != (unit in GAIN_UNITS):
            raise table.error(
                f"{excerpt(heading.text)} in {_UNIT_NAMES.get(unit, unit)} is "
                "neither an absolute power (dBm, dBW, mW, W) "
                "nor a gain; say which with --quantity and --unit"
            )
        rows = np.flatnonzero(np.broadcast_to(units == unit, levels.shape))
        power[rows], absurd = level_power(levels[rows], unit, quantity)
        if absurd is not None:
            cause = (
                f"{levels[rows[absurd]]:g} {_UNIT_NAMES.get(unit, unit)} is not a possible {quantity.upper()}"
            )
            raise table.body.error(int(rows[absurd]), f"{heading.text}: {cause}")
    if "erp" in words_of(heading.text):
        return quantity or "", power * DIPOLE_GAIN, f"{_UNIT_NAMES[units[0]]}, plus 2.15 dB"
    return quantity or "", power, _UNIT_NAMES.get(units[0], units[0])


def read_levels(table: Table, options: ReadOptions) -> tuple[str, Floats, str, list[int]]:
    """The quantity, its linear power, what that was taken from, and the columns used."""
    columns, beside = _level_columns(table, options)
    group = [table.headings[column] for column in columns]
    quantity, first, unit = _read_column(table, columns[0], group, options)
    options = replace(options, quantity=quantity)
    power = np.column_stack(
        [first, *(_read_column(table, column, group, options)[1] for column in columns[1:])]
    )
    if beside is not None:
        total, summed = _read_column(table, beside, group, options)[1], power.sum(axis=1)
        if (
            apart := np.abs(total - summed) > _TOTAL_TOLERANCE * np.maximum(summed, 0.1 * summed.mean())
        ).any():
            cause = (
                f"{excerpt(table.headings[beside].text)} is not the sum of the two polarisations. {_CHOOSE}"
            )
            raise table.body.error(int(np.argmax(apart)), cause)
    sources = " + ".join(excerpt(heading.text) for heading in group)
    meaning = f"{'gain' if quantity == 'gain' else quantity.upper()} from {sources}, in {unit}"
    return quantity, power, meaning, columns if beside is None else [*columns, beside]


def polarisation_of(cell: str) -> str | None:
    words = [
        word
        for word in words_of(cell)
        if not word.startswith("pol") and word not in ("e", "eirp", "eis", "gain")
    ]
    return "total" if words == ["total"] else POLARISATIONS.get(words[0]) if len(words) == 1 else None


def stated_polarisation(table: Table) -> str | None:
    """The one polarisation that a sheet's name or a line of its title says that it holds."""
    lines = [line for line in table.title.split("\n") if re.search(r"(?i)\bpol(ar\w*)?\b|\b[vh]-?pol", line)]
    named = {POLARISATIONS[word] for line in lines for word in words_of(line) if word in POLARISATIONS}
    in_name = polarisation_of(table.body.name)
    return in_name if in_name in ("theta", "phi") else named.pop() if len(named) == 1 else None


def split_polarisations(table: Table, column: int, total: Floats) -> Floats:
    cells = table.body.cells(column)
    known = {cell: polarisation_of(cell) for cell in dict.fromkeys(cells)}
    for cell, part in known.items():
        if part is None:
            raise table.body.error(
                cells.index(cell), f"{excerpt(cell)} is not a polarisation (theta, phi, V or H)"
            )
    if set(known.values()) == {"total"}:
        return total
    if not {"theta", "phi"} <= set(known.values()):
        raise table.error(f"every row has the polarisation {excerpt(cells[0])}; the other one is missing")
    parts = np.array([known[cell] for cell in cells])
    return np.where(parts[:, None] == np.array(["theta", "phi"]), total, np.nan)
