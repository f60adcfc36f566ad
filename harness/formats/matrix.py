"""Matrices, with one angle down and the other across, rewritten as long tables."""

import re
from dataclasses import replace
from itertools import takewhile

from harness.formats.headed_table import Table, heading_row, table_body
from harness.formats.headings import ANGLE_UNITS, Heading, parse_heading, unit_in
from harness.formats.sheet import MAX_TITLE_ROWS, Sheet, is_number

_ANGLES = ("theta", "phi", "elevation")
_CORNER_DIVIDER = re.compile(r"[\\/|]|\bvs?\b\.?|(?<=\W)x(?=\W)|[↓→]", re.I)


def _corner_angles(row: list[str]) -> tuple[list[Heading], int]:
    """The angles that a row's leading text names, and how many cells that text takes."""
    width = next((index for index, cell in enumerate(row[:8]) if is_number(cell)), 0)
    if not width or len(row) < width + 3 or not all(map(is_number, row[width : width + 3])):
        return [], 0
    parts = [parse_heading(part) for part in _CORNER_DIVIDER.split(" ".join(row[:width]))]
    return [part for part in parts if part.role in _ANGLES], width


def _block_heading(sheet: Sheet, corner: int) -> Heading:
    """What the corner cell, and the lines of words just above it, say of the level."""
    above = takewhile(lambda row: not is_number(row[0]), reversed(sheet.rows[max(corner - 3, 0) : corner]))
    texts = [
        part for part in re.split(r"[\\/:]", sheet.rows[corner][0]) if parse_heading(part).role not in _ANGLES
    ]
    found = [parse_heading(text) for text in (*texts, *(" ".join(row) for row in above))]
    levels = [heading for heading in found if heading.role == "level"]
    if unsupported := [heading for heading in found[: len(texts) + 1] if heading.role == "unsupported"]:
        return unsupported[0]
    named = max(
        levels, key=lambda one: (bool(one.quantity), bool(one.unit)), default=Heading("the matrix", "level")
    )
    polarised = (heading for heading in levels if heading is named or "pol" in heading.text.lower())
    return replace(
        named, polarisation=next(filter(None, (heading.polarisation for heading in polarised)), None)
    )


def _corners(sheet: Sheet) -> list[int]:
    if (row := heading_row(sheet)) is not None and sum(
        parse_heading(cell).role in _ANGLES for cell in sheet.rows[row]
    ) > 1:
        return []
    if any(_corner_angles(row)[0] for row in sheet.rows[:MAX_TITLE_ROWS]):
        named = {
            index: _corner_angles(row)[0] for index, row in enumerate(sheet.rows) if not is_number(row[0])
        }
        if corners := [index for index, angles in named.items() if len(angles) > 1]:
            return corners
    first = sheet.first_data_row()
    top, below = sheet.rows[first], sheet.rows[first + 1 : first + 2]
    if not is_number(top[0]) and len(top) > 6 and below and is_number(below[0][0]):
        raise sheet.error(first, "a matrix's corner cell must name the angles down and across, as Theta\\Phi")
    return []


def matrix_as_long_table(sheet: Sheet) -> Table | None:
    """None if the sheet is no matrix. Blocks, one under the other, may hold a polarisation each."""
    if not (corners := _corners(sheet)):
        return None
    blocks, angles = (
        [_block_heading(sheet, corner) for corner in corners],
        _corner_angles(sheet.rows[corners[0]])[0],
    )
    parts = [block.polarisation or "" for block in blocks]
    if len(blocks) > 1 and sorted(parts) not in (["phi", "theta"], ["phi", "theta", "total"]):
        raise sheet.error(
            corners[1], "a second matrix starts here; title each with its polarisation, or keep one"
        )
    if len({block.unit for block in blocks} - {None}) > 1:
        raise sheet.error(corners[1], "the matrices are in different units")
    rows: list[list[str]] = []
    lines: list[int] = []
    for corner, end, part in zip(corners, [*corners[1:], None], parts, strict=True):
        own_angles, width = _corner_angles(sheet.rows[corner])
        across = sheet.rows[corner][width:]
        if [angle.role for angle in own_angles] != [angle.role for angle in angles]:
            raise sheet.error(corner, "this matrix runs the other way from the first")
        Sheet(sheet.path, [[cell] for cell in across], [sheet.lines[corner]] * len(across)).numbers(
            0, "the angle across"
        )
        body = table_body(sheet, corner + 1, len(across) + 1, end)
        for row, line in zip(body.rows, body.lines, strict=True):
            cells = [*row[1:], *[""] * len(across)]
            rows += [[row[0], angle, cell, part] for angle, cell in zip(across, cells, strict=False)]
            lines += [line] * len(across)
    unit = unit_in(sheet.rows[corners[0]][0])
    headings = [
        replace(angle, unit=angle.unit or (unit if unit in ANGLE_UNITS else None)) for angle in angles[:2]
    ]
    if len(blocks) > 1:
        headings += [replace(blocks[0], polarisation=None), Heading("block", "polarisation")]
    else:
        headings.append(blocks[0])
    return Table(
        sheet.text_above(corners[0]),
        headings,
        sheet.lines[corners[0]],
        replace(sheet, rows=rows, lines=lines),
    )
