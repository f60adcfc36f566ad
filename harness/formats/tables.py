"""Patterns in tables: a row per direction, a row per reading, or a matrix."""

import re
from dataclasses import replace

import numpy as np

from harness.formats.headings import (
    ANGLE_UNITS,
    FREQUENCY_UNITS,
    GAIN_UNITS,
    LEVEL_UNITS,
    POLARISATIONS,
    Heading,
    Table,
    parse_heading,
    split_table,
    unit_in,
    words_of,
)
from harness.formats.matrix import matrix_as_long_table
from harness.formats.samples import PatternFile, ReadOptions, Samples, level_power
from harness.formats.sheet import Sheet
from harness.formats.text import excerpt
from harness.sphere.directions import Floats

COLUMN_ROLES = ("theta", "elevation", "phi", "total", "theta-pol", "phi-pol", "polarisation", "frequency")
SIMULATED_COLUMN = "simulated"  # marks our own tables of simulated runs
MAX_FREQUENCIES = 2_000
_LEVEL_ROLES = {"total": "total", "theta-pol": "theta", "phi-pol": "phi"}
_TITLE_FREQUENCY = re.compile(r"(?<![\d.,])(\d{1,12}(?:\.\d+)?) ?\(?([kmg]?hz)\b", re.I)


def _with_named_columns(table: Table, options: ReadOptions) -> Table:
    headings = list(table.headings)
    names = [heading.text.lower() for heading in headings]
    chosen = {}
    for role, name in options.columns.items():
        if name.isdecimal() and 1 <= int(name) <= len(names):
            chosen[int(name) - 1] = role
        elif names.count(name.strip().lower()) == 1:
            chosen[names.index(name.strip().lower())] = role
        else:
            known = ", ".join(excerpt(heading.text) for heading in headings[:20])
            raise table.error(f"no one column is called {excerpt(name)}; give its number, or one of {known}")
    taken = {"level" if role in _LEVEL_ROLES else role for role in chosen.values()}
    taken |= {"theta", "elevation"} if taken & {"theta", "elevation"} else set()
    for index, heading in enumerate(headings):
        if index in chosen and (heading.role != "unsupported" or options.unit):
            role = chosen[index]
            headings[index] = replace(
                heading, role="level" if role in _LEVEL_ROLES else role, polarisation=_LEVEL_ROLES.get(role)
            )
        elif heading.role in taken:
            headings[index] = replace(heading, role=None)
    return replace(table, headings=headings)


def read_angles(table: Table, unit: str | None = None) -> tuple[Floats, Floats, str]:
    """Theta and phi in degrees, and what they were taken from."""
    polar, azimuth = table.one_column("theta", "elevation"), table.one_column("phi")
    if polar is None or azimuth is None:
        raise table.error(
            f"no column is headed {'theta (or elevation)' if polar is None else 'phi (or azimuth)'}; "
            "name the columns, as in --column theta=1 --column phi=2 --column total=3"
        )
    stated = [found if (found := table.headings[c].unit) in ANGLE_UNITS else None for c in (polar, azimuth)]
    raw = table.numbers(polar), table.numbers(azimuth)
    for values in raw:
        if (absurd := ~(np.abs(values) <= 1e5)).any():
            raise table.body.error(int(np.argmax(absurd)), "this is not a likely angle")
    # No sphere in degrees has every angle under 7.
    fallback = (
        stated[0] or stated[1] or ("rad" if max(np.abs(values).max() for values in raw) < 6.4 else "deg")
    )
    units = [unit or found or fallback for found in stated]
    theta_deg, phi_deg = (values * ANGLE_UNITS[name] for values, name in zip(raw, units, strict=True))
    if (absurd := np.abs(theta_deg) > 362).any():
        raise table.body.error(
            int(np.argmax(absurd)), f"{theta_deg[absurd][0]:g} degrees is not a likely theta"
        )
    meaning = f"theta from {excerpt(table.headings[polar].text)}"
    if table.headings[polar].role == "elevation":
        if np.abs(theta_deg).max() > 92:
            raise table.error(
                f"{excerpt(table.headings[polar].text)} passes 90 degrees, so it is no elevation from the "
                f"horizon. If it runs from the zenith, say --column theta={polar + 1}"
            )
        theta_deg, meaning = 90 - theta_deg, meaning + " as elevation (zenith +90)"
    unit_name = "radians" if units[0] == "rad" else "degrees"
    return theta_deg, phi_deg, f"{meaning}, phi from {excerpt(table.headings[azimuth].text)}, in {unit_name}"


def _level_columns(table: Table, quantity: str | None) -> list[int]:
    """One total, or the theta and phi polarisations."""
    levels = [c for c in table.columns("level") if table.headings[c].quantity != "loss"]
    if quantity and any(table.headings[c].quantity == quantity for c in levels):
        levels = [c for c in levels if table.headings[c].quantity == quantity]
    if not levels:
        levels = [index for index, heading in enumerate(table.headings) if heading.role is None]
        if table.columns("unsupported") or len(levels) != 1:
            raise table.error(
                "no column holds EIRP, EIS or gain in dBm, dBW, mW, W or dBi; "
                "name it with --column total=NAME, and its unit with --unit"
            )
    parts = [table.headings[c].polarisation for c in levels]
    alike = len({table.headings[c].quantity for c in levels} - {None}) <= 1
    if alike and parts.count("theta") == parts.count("phi") == 1 and len(parts) <= 3:
        return [levels[parts.index("theta")], levels[parts.index("phi")]]
    if alike and len(parts) == 2 and parts.count("total") == 1 and None not in parts:
        return [levels[parts.index("total")]]
    if parts in (["theta"], ["phi"]):
        raise table.error(
            f"{excerpt(table.headings[levels[0]].text)} is one polarisation, and the other is missing; "
            f"if it holds all the power, say --column total={levels[0] + 1}"
        )
    if len(levels) > 1:
        names = ", ".join(excerpt(table.headings[c].text) for c in levels[:6])
        raise table.error(
            f"several columns could hold the level: {names}. Choose with --column total=NAME, "
            "or --column theta-pol=NAME --column phi-pol=NAME"
        )
    return levels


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
    nearby = {other.unit or "" for other in others} & set(LEVEL_UNITS) or {
        word for word in words_of(table.title) if word in ("dbm", "dbw", "dbi", "mw")
    }
    if len(nearby) != 1:
        raise table.error(f"{excerpt(heading.text)} has no unit; give --unit dBm, dBW, mW, W, dBi or linear")
    return list(nearby)


def _quantity(table: Table, heading: Heading, unit: str, options: ReadOptions) -> str:
    in_title = {parse_heading(word).quantity for word in words_of(table.title)} & {"eirp", "eis", "gain"}
    if {"trs", "tis"} & set(words_of(table.title)):
        in_title.add("eis")
    stated = heading.quantity or (in_title.pop() if len(in_title) == 1 and not options.quantity else None)
    if options.quantity and stated and options.quantity != stated:
        raise table.error(f"--quantity {options.quantity} contradicts the heading {excerpt(heading.text)}")
    quantity = (
        options.quantity or stated or ("gain" if unit == "dbi" else None if unit in GAIN_UNITS else "eirp")
    )
    if quantity is None or (quantity == "gain") != (unit in GAIN_UNITS):
        raise table.error(
            f"{excerpt(heading.text)} in {unit} is neither an absolute power (dBm, dBW, mW, W) nor a gain; "
            "say which with --quantity and --unit"
        )
    return quantity


def _read_levels(table: Table, options: ReadOptions) -> tuple[str, Floats, str]:
    columns = _level_columns(table, options.quantity)
    headings = [table.headings[column] for column in columns]
    power = np.empty((len(table.body.rows), len(columns)))
    for place, (column, heading) in enumerate(zip(columns, headings, strict=True)):
        units, levels = np.array(_row_units(table, heading, headings, options)), table.numbers(column)
        named = replace(heading, quantity=heading.quantity or headings[place - 1].quantity)
        quantities = {_quantity(table, named, unit, options) for unit in set(units.tolist())}
        if len(quantities) > 1:
            raise table.error("the rows mix units of power and of gain")
        quantity = quantities.pop()
        for unit in set(units.tolist()):
            rows = np.flatnonzero(np.broadcast_to(units == unit, levels.shape))
            power[rows, place], absurd = level_power(levels[rows], unit, quantity)
            if absurd is not None:
                cause = (
                    f"{heading.text}: {levels[rows[absurd]]:g} {unit} is not a possible {quantity.upper()}"
                )
                raise table.body.error(int(rows[absurd]), cause)
    stated = (
        options.quantity or any(heading.quantity for heading in headings) or "eirp" in words_of(table.title)
    )
    if quantity == "eirp" and not stated and power.max() < 1e-6:
        raise table.error(
            "every level is under -60 dBm, as a sensitivity would be; say --quantity eis or eirp"
        )
    sources = " + ".join(excerpt(heading.text) for heading in headings)
    return (
        quantity,
        power,
        f"{'gain' if quantity == 'gain' else quantity.upper()} from {sources}, in {units[0]}",
    )


def _split_polarisations(table: Table, column: int, total: Floats) -> Floats:
    cells = table.body.cells(column)
    known = {}
    for cell in dict.fromkeys(cells):
        words = [word.removeprefix("e") for word in words_of(cell) if word not in ("pol", "e")]
        known[cell] = (
            "total" if words == ["total"] else POLARISATIONS.get(words[0]) if len(words) == 1 else None
        )
        if known[cell] is None:
            raise table.body.error(
                cells.index(cell), f"{excerpt(cell)} is not a polarisation (theta, phi, V or H)"
            )
    if set(known.values()) == {"total"}:
        return total
    if not {"theta", "phi"} <= set(known.values()):
        raise table.error(f"every row has the polarisation {excerpt(cells[0])}; the other one is missing")
    parts = np.array([known[cell] for cell in cells])
    return np.where(parts[:, None] == np.array(["theta", "phi"]), total, np.nan)


def read_table(sheet: Sheet, options: ReadOptions) -> PatternFile:
    matrix = matrix_as_long_table(sheet)
    table = _with_named_columns(matrix or split_table(sheet), options)
    theta_deg, phi_deg, angle_meaning = read_angles(table, options.angle_unit)
    quantity, power, level_meaning = _read_levels(table, options)
    if (column := table.one_column("polarisation")) is not None and power.shape[1] == 1:
        power = _split_polarisations(table, column, power)
        level_meaning += ", a row for each polarisation" if power.shape[1] == 2 else ""
    if (column := table.one_column("frequency")) is not None:
        frequencies_hz = table.frequencies_hz(column, options.frequency_unit)
    else:
        named = _TITLE_FREQUENCY.findall(table.title)
        only_hz = float(named[0][0]) * FREQUENCY_UNITS[named[0][1].lower()] if len(named) == 1 else 0.0
        frequencies_hz = np.full(len(power), only_hz)
    distinct, which = np.unique(frequencies_hz, return_inverse=True)
    if len(distinct) > MAX_FREQUENCIES:
        raise table.error(f"there are {len(distinct):,} frequencies; the limit is {MAX_FREQUENCIES:,}")
    column = table.one_column("weight")
    weights = None if column is None or not all(table.body.cells(column)) else table.numbers(column)
    lines, used = np.array(table.body.lines), ~np.isnan(power).all(axis=1)
    samples = []
    for index, frequency_hz in enumerate(distinct.tolist()):
        rows = np.flatnonzero((which == index) & used)
        samples.append(
            Samples(
                quantity,
                theta_deg[rows],
                phi_deg[rows],
                power[rows],
                lines[rows],
                frequency_hz or None,
                weights=None if weights is None else weights[rows],
            )
        )
    simulated = any(heading.text == SIMULATED_COLUMN for heading in table.headings)
    layout = "a matrix" if matrix else "a table"
    return PatternFile([f"{layout} in {sheet.kind}", angle_meaning, level_meaning], samples, simulated)
