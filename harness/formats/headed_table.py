"""A sheet taken apart into its title, its headings and its rows."""

from dataclasses import dataclass, replace

import numpy as np

from harness.errors import InputError
from harness.formats.headings import (
    FREQUENCY_UNITS,
    LOWEST_BARE_FREQUENCY_HZ,
    Heading,
    parse_heading,
    unit_in,
)
from harness.formats.sheet import MAX_TITLE_ROWS, Sheet, is_number
from harness.formats.text import excerpt
from harness.sphere.directions import Floats

_MOST_FOOTER_ROWS = 10
_COMMENT_MARKS = ("#", "//", "!", "%")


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


def _numbers_in(row: list[str]) -> int:
    return sum(map(is_number, row[:40]))


def heading_row(sheet: Sheet) -> int | None:
    """Of the rows of words that lead into numbers, the one that names the most columns."""
    rows, best, most = sheet.rows, None, 1
    for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if not _numbers_in(row) and any(_numbers_in(below) >= 2 for below in rows[index + 1 : index + 4]):
            named = sum(parse_heading(cell).role is not None for cell in row[:200])
            best, most = (index, named) if named > most else (best, most)
    return best


def _merged_headings(names: list[str], under: list[str]) -> list[Heading]:
    """A second row gives units, or splits a heading that spans several columns."""
    headings, spanning = [], ""
    for column in range(max(len(names), len(under))):
        name, lower = ((row[column] if column < len(row) else "").strip() for row in (names, under))
        spanning = name or spanning
        heading = parse_heading(f"{spanning if lower else name} {lower}")
        headings.append(replace(heading, text=name) if name and unit_in(lower) else heading)
    return headings


def table_body(sheet: Sheet, start: int, width: int, end: int | None = None) -> Sheet:
    """The rows from `start`, without comments, a footer, or notes in the margin."""
    numbered = list(zip(sheet.rows[start:end], sheet.lines[start:end], strict=True))
    kept = [
        (row, line)
        for row, line in numbered
        if not row[0].lstrip().startswith(_COMMENT_MARKS) or _numbers_in(row) > 1
    ]
    for _ in range(_MOST_FOOTER_ROWS):
        if kept and _numbers_in(kept[-1][0]) < 2 and not is_number(next(filter(str.strip, kept[-1][0]))):
            kept.pop()
    for row, line in kept:
        # A number straight after the last column is most often half of one with a decimal comma.
        if len(row) > width and is_number(row[width]):
            raise InputError.at(
                sheet.path, line, f"the row has {len(row)} cells, but the heading has {width}"
            )
    if not kept:
        raise sheet.error(start - 1, "the table has no rows")
    return replace(sheet, rows=[row for row, _ in kept], lines=[line for _, line in kept])


def split_table(sheet: Sheet) -> Table:
    above = heading_row(sheet)
    if above is None:
        start = sheet.first_data_row()
        if (
            start
            and len(sheet.rows[start - 1]) == len(sheet.rows[start])
            and not _numbers_in(sheet.rows[start - 1])
        ):
            above = start - 1
        else:
            headings = [Heading(f"column {number + 1}") for number in range(len(sheet.rows[start]))]
            return Table(
                sheet.text_above(start), headings, sheet.lines[start], table_body(sheet, start, len(headings))
            )
    names, start = sheet.rows[above], above + 1
    headings = [parse_heading(name) for name in names]
    if not _numbers_in(sheet.rows[start]) and any(map(str.isalpha, "".join(sheet.rows[start]))):
        headings, start = _merged_headings(names, sheet.rows[start]), start + 1
    if not any(map(str.isalnum, "".join(sheet.rows[start]))):  # a rule under the heading
        start += 1
    return Table(
        sheet.text_above(above), headings, sheet.lines[above], table_body(sheet, start, len(headings))
    )
