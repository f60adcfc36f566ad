"""Patterns in tables: a row per direction, a row per reading, or a matrix."""

import re
from dataclasses import replace

import numpy as np

from harness.formats.headed_table import Table, split_table
from harness.formats.headings import (
    ANGLE_UNITS,
    FREQUENCY_UNITS,
)
from harness.formats.levels import polarisation_of, read_levels, split_polarisations, stated_polarisation
from harness.formats.matrix import matrix_as_long_table
from harness.formats.pattern_samples import PatternFile, ReadOptions, Samples
from harness.formats.sheet import Sheet, only_sheet
from harness.formats.text import excerpt
from harness.sphere.directions import Floats, Ints, floats

COLUMN_ROLES = ("theta", "elevation", "phi", "total", "theta-pol", "phi-pol", "polarisation", "frequency")
SIMULATED_COLUMN = "simulated"  # marks our own tables of simulated runs
MAX_FREQUENCIES = 2_000
_MOST_TAG_VALUES = 50
_SAME_FREQUENCY = 1e-6
_DIRECTIVITY_WARNING = (
    "The file holds directivity, whose total is 0 dB by definition: it says nothing of efficiency"
)
_LEVEL_ROLES = {"total": "total", "theta-pol": "theta", "phi-pol": "phi"}
_TITLE_FREQUENCY = re.compile(
    r"(?:freq[a-z]*|\bf|\bat|@|^)[\s:=]*(\d{1,12}(?:\.\d+)?) ?\(?([kmg]?hz)\b", re.I | re.M
)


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


def _spare_columns(table: Table, used: list[int]) -> dict[int, list[str]]:
    spare = (
        c
        for c, heading in enumerate(table.headings)
        if heading.role in (None, "level", "unsupported") and c not in used
    )
    return {column: cells for column in spare if any(cells := table.body.cells(column))}


def _channels(frequencies_hz: Floats) -> tuple[Floats, Ints]:
    """The distinct frequencies, and each row's. A counter's read-back may jitter."""
    exact, which = np.unique(frequencies_hz, return_inverse=True)
    opens = np.diff(exact, prepend=-1) > _SAME_FREQUENCY * exact
    return floats([np.median(group) for group in np.split(exact, np.flatnonzero(opens)[1:])]), (
        np.cumsum(opens) - 1
    )[which]


def _read_sheet(sheet: Sheet, options: ReadOptions, paired: bool) -> PatternFile:
    """`paired` says that another sheet holds the other polarisation."""
    matrix = matrix_as_long_table(sheet)
    table = _with_named_columns(matrix or split_table(sheet), options)
    theta_deg, phi_deg, angle_meaning = read_angles(table, options.angle_unit)
    quantity, power, level_meaning, level_columns = read_levels(table, options)
    spare, column = _spare_columns(table, level_columns), table.one_column("polarisation")
    few_valued = {c: kinds for c, cells in spare.items() if len(kinds := set(cells)) <= _MOST_TAG_VALUES}
    if column is None:  # under some other heading
        column = next((c for c, kinds in few_valued.items() if all(map(polarisation_of, kinds))), None)
    if column is not None and power.shape[1] == 1:
        spare.pop(column, None)
        power = split_polarisations(table, column, power)
        level_meaning += ", a row for each polarisation" if power.shape[1] == 2 else ""
    elif power.shape[1] == 1 and "total" not in options.columns and (part := stated_polarisation(table)):
        if not paired:
            raise table.error(
                f"the table holds only the {part} polarisation; if that is all the power, "
                "name its column with --column total=NAME"
            )
        power = np.where(np.array(["theta", "phi"]) == part, power, np.nan)
    if (column := table.one_column("frequency")) is not None:
        frequencies_hz = table.frequencies_hz(column, options.frequency_unit)
    else:
        named = _TITLE_FREQUENCY.findall(table.title)
        only_hz = float(named[0][0]) * FREQUENCY_UNITS[named[0][1].lower()] if len(named) == 1 else 0.0
        frequencies_hz = np.full(len(power), only_hz)
    distinct, which = _channels(frequencies_hz)
    if len(distinct) > MAX_FREQUENCIES:
        raise table.error(f"there are {len(distinct):,} frequencies; the limit is {MAX_FREQUENCIES:,}")
    column = table.one_column("weight")
    weights = None if column is None or not all(table.body.cells(column)) else table.numbers(column)
    tags = {
        table.headings[c].text: np.unique(spare[c], return_inverse=True)[1] for c in few_valued if c in spare
    }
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
                warnings=(_DIRECTIVITY_WARNING,)
                * (quantity == "gain" and bool(re.search(r"(?i)\bdir", level_meaning))),
                tags={name: values[rows] for name, values in tags.items()},
            )
        )
    simulated = any(heading.text == SIMULATED_COLUMN for heading in table.headings)
    layout = "a matrix" if matrix else "a table"
    meaning = [f"{layout} in {sheet.kind}", angle_meaning, level_meaning]
    if unused := [
        excerpt(table.headings[c].text) for c in spare if table.headings[c].text not in ("", SIMULATED_COLUMN)
    ]:
        meaning.append(f"not used: {', '.join(unused[:12])}")
    return PatternFile(meaning, samples, simulated)


def read_tables(sheets: list[Sheet], options: ReadOptions) -> PatternFile:
    """One sheet, or a workbook with a sheet for each polarisation."""
    if len(sheets) == 2 and all(polarisation_of(sheet.name) for sheet in sheets):
        first, second = (_read_sheet(sheet, options, paired=True) for sheet in sheets)
        alike = [[(one.quantity, one.frequency_hz) for one in part.samples] for part in (first, second)]
        if alike[0] == alike[1] and all(np.isnan(part.samples[0].power).any() for part in (first, second)):
            joined = [one.joined(other) for one, other in zip(first.samples, second.samples, strict=True)]
            return PatternFile(
                [*first.meaning, f"the other polarisation from sheet {sheets[1].name!r}"], joined
            )
    return _read_sheet(only_sheet(sheets), options, paired=False)
