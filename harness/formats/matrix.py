"""Matrices, with one angle down and the other across, rewritten as long tables."""

import re

from harness.formats.headings import ANGLE_UNITS, Heading, Table, parse_heading, unit_in
from harness.formats.sheet import Sheet, is_number

_ANGLES = ("theta", "phi", "elevation")
_CORNER_DIVIDER = re.compile(r"[\\/|]|\bvs?\b\.?|(?<=\W)x(?=\W)|[↓→]", re.I)


def _corner_angles(row: list[str]) -> tuple[list[Heading], int]:
    """The angles that a row's leading text names, and how many cells that text takes."""
    width = next((index for index, cell in enumerate(row[:8]) if is_number(cell)), 0)
    if not width or len(row) < width + 3 or not all(map(is_number, row[width : width + 3])):
        return [], 0
    parts = [parse_heading(part) for part in _CORNER_DIVIDER.split(" ".join(row[:width]))]
    return [part for part in parts if part.role in _ANGLES], width


def _block_heading(sheet: Sheet, row: int) -> Heading:
    """The level that the corner cell or the line above names."""
    for text in (sheet.rows[row][0], " ".join(sheet.rows[row - 1]) if row else ""):
        for part in (*re.split(r"[\\/:]", text), text) if text is sheet.rows[row][0] else (text,):
            heading = parse_heading(part)
            if heading.role == "unsupported" or (
                heading.role == "level" and (heading.unit or heading.quantity)
            ):
                return heading
    return Heading("the matrix", "level")


def matrix_as_long_table(sheet: Sheet) -> Table | None:
    """None if the sheet is no matrix. Two blocks, one under the other, may hold a polarisation each."""
    if not any(_corner_angles(row)[0] for row in sheet.rows[:500]):
        first = sheet.first_data_row()
        if (
            not sheet.rows[first][0].strip()
            and len(sheet.rows[first]) > 6
            and sheet.rows[first + 1 : first + 2]
        ) and is_number(sheet.rows[first + 1][0]):
            raise sheet.error(first, "the matrix's corner cell must say which angle runs down, as Theta\\Phi")
        return None
    corners = [
        index for index, row in enumerate(sheet.rows) if not is_number(row[0]) and _corner_angles(row)[0]
    ]
    blocks = [_block_heading(sheet, corner) for corner in corners]
    parts = [block.polarisation for block in blocks]
    if len(blocks) > 1 and (
        sorted(filter(None, parts)) not in (["phi", "theta"], ["phi", "theta", "total"]) or None in parts
    ):
        raise sheet.error(
            corners[1], "a second matrix starts here; title each with its polarisation, or keep one"
        )
    angles = _corner_angles(sheet.rows[corners[0]])[0]
    if len(angles) == 1:
        raise sheet.error(corners[0], "the matrix's corner cell must name both angles, as Theta\\Phi")
    rows: list[list[str]] = []
    lines: list[int] = []
    for corner, end, part in zip(corners, [*(c - 1 for c in corners[1:]), None], parts, strict=True):
        own_angles, width = _corner_angles(sheet.rows[corner])
        across = sheet.rows[corner][width:]
        if [angle.role for angle in own_angles] != [angle.role for angle in angles]:
            raise sheet.error(corner, "this matrix runs the other way from the first")
        for column in range(len(across)):
            sheet.part(slice(corner, corner + 1)).numbers(width + column, "the angle across")
        body = sheet.part(slice(corner + 1, end))
        body.check_width(len(across) + 1)
        for row, line in zip(body.rows, body.lines, strict=True):
            cells = [*row[1:], *[""] * (len(across) + 1 - len(row))]
            rows += [[row[0], angle, cell, part or ""] for angle, cell in zip(across, cells, strict=True)]
            lines += [line] * len(across)
    if not rows:
        raise sheet.error(corners[0], "the matrix has no rows")
    unit = unit_in(sheet.rows[corners[0]][0])
    headings = [
        Heading(angle.text, angle.role, angle.unit or (unit if unit in ANGLE_UNITS else None))
        for angle in angles[:2]
    ]
    level = blocks[0]
    if len(blocks) > 1:
        if len({block.unit for block in blocks}) > 1:
            raise sheet.error(corners[1], "the matrices are in different units")
        headings += [
            Heading(level.text, level.role, level.unit, level.quantity),
            Heading("block", "polarisation"),
        ]
    else:
        headings.append(level)
    title = "\n".join(" ".join(row) for row in sheet.rows[: corners[0]])
    return Table(title, headings, sheet.lines[corners[0]], Sheet(sheet.path, rows, lines, sheet.kind))
