"""Cells from CSV, TSV, spaced text or xlsx, and the numbers in them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.formats.text import excerpt, plain_minus
from harness.sphere.directions import Floats, floats

MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000
MAX_TITLE_ROWS = 500
_NUMBER = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|inf(?:inity)?) ?°?", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.A)
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?:[^\s"(\[]|[(\[][^)\]]{0,30}[)\]]|[(\[])+(?:\s+[(\[][^)\]]{0,30}[)\]])?)'
)


def is_number(cell: str) -> bool:
    cell = cell.strip()
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def holds_numbers(row: list[str]) -> bool:
    return sum(map(is_number, row[:12])) >= 2


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows without their empty ends, each with its line in the file. Empty rows are left out."""

    path: Path
    rows: list[list[str]]
    lines: list[int]
    kind: str = "text"
    name: str = ""  # in a workbook

    def error(self, row: int | None, cause: str) -> InputError:
        return InputError.at(self.path, None if row is None else self.lines[row], cause)

    def part(self, rows: slice) -> "Sheet":
        return replace(self, rows=self.rows[rows], lines=self.lines[rows])

    def first_data_row(self) -> int:
        """Past titles and headings: where rows of numbers begin in earnest."""

        for index, row in enumerate(self.rows[:MAX_TITLE_ROWS]):
            if holds_numbers(row) and all(map(holds_numbers, self.rows[index + 1 : index + 2])):
                return index
        raise self.error(None, "no table of numbers was found" if self.rows else "the file is empty")

    def text_above(self, row: int) -> str:
        return "\n".join(" ".join(cells) for cells in self.rows[:row])

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that some number here uses in a way that no thousands separator could."""
        cells = [cell.strip() for row in self.rows[:: 1 + len(self.rows) // 500] for cell in row[:40]]
        plain = [cell for cell in cells if _NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell)]
        marks = [mark for mark in ".," if any(mark in cell for cell in plain)]
        return marks[0] if len(marks) == 1 else None

    def numbers(self, column: int, name: str) -> Floats:
        values = self._parsed(column, name)
        if (huge := np.isfinite(values) & (np.abs(values) > 1e30)).any():
            raise self.error(
                int(np.argmax(huge)), f"{name}: {values[huge][0]:g} is a sentinel or absurd, not a value"
            )
        return values

    def _parsed(self, column: int, name: str) -> Floats:
        cells = self.cells(column)
        joined = "".join(cells)
        if joined.isascii() and "_" not in joined and not ("." in joined and self._decimal_mark == ","):
            try:
                values = floats([float(cell) for cell in cells])
                if not np.isnan(values).any():
                    return values
            except ValueError:
                pass
        plain = [cell for cell in cells if _NUMBER.fullmatch(cell.strip())]
        mixed = any("." in cell for cell in plain) and any("," in cell for cell in plain)
        return floats([self._number(row, cell.strip(), name, mixed) for row, cell in enumerate(cells)])

    def _number(self, row: int, cell: str, name: str, mixed_marks: bool) -> float:
        plain, grouped = _NUMBER.fullmatch(cell), _GROUPED.fullmatch(cell)
        if plain and grouped and (mixed_marks or self._decimal_mark not in (None, grouped[1])):
            raise self.error(
                row, f"{name}: in {excerpt(cell)}, {grouped[1]!r} could mark decimals or thousands, as the "
                "file uses both '.' and ','. Save the numbers with one decimal mark and no grouping"
            )  # fmt: skip
        if plain:
            return float(cell.rstrip("° ").replace(",", "."))
        if grouped:
            return float(cell.replace(grouped[1], "").replace(",", "."))
        raise self.error(
            row, f"{name}: {excerpt(cell)} is not a number" if cell else f"{name}: the cell is empty"
        )


def _split_spaced(line: str) -> list[str]:
    if '"' in line or "(" in line or "[" in line:
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return line.split()


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _split_spaced(line)
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _separator(lines: Sequence[str]) -> str:
    """The one that finds numbers in the most lines. A decimal comma loses to any other."""
    sample = [line[:2000] for line in lines[:: 1 + len(lines) // 60]]

    def score(separator: str) -> float:
        rows = (_split(line, separator)[:12] for line in sample)
        # A comma at a cell's end shows that commas, and not blanks, divide the line.
        return sum(holds_numbers(row) and not any(cell.endswith(",") for cell in row) for row in rows)

    scores = {separator: score(separator) for separator in "\t;| ,"}
    return next(separator for separator, found in scores.items() if found >= 0.8 * max(scores.values()))


def trimmed_sheet(path: Path, numbered: list[tuple[int, list[str]]], kind: str) -> Sheet:
    for _, cells in numbered:
        while cells and not cells[-1].strip():
            cells.pop()
    kept = [(line, cells) for line, cells in numbered if cells]
    margin = min((next(at for at, cell in enumerate(cells) if cell.strip()) for _, cells in kept), default=0)
    return Sheet(
        path, [cells[margin:] if margin else cells for _, cells in kept], [line for line, _ in kept], kind
    )


def sheet_of_text(text: str, path: Path, separator: str | None = None, headings: bool = True) -> Sheet:
    if text.count("\n") > MAX_ROWS or sum(map(text.count, ",;\t|")) > 2 * MAX_CELLS:
        raise InputError.at(path, None, f"the limit is {MAX_ROWS:,} lines and {MAX_CELLS:,} cells")
    lines = plain_minus(text).split("\n")
    separator = separator or _separator([line for line in lines if line.strip()])
    numbered = [(number, _split(line, separator)) for number, line in enumerate(lines, 1)]
    if separator == " " and headings:
        # Headings with blanks in them are set apart by wider gaps.
        width = len(next((cells for _, cells in reversed(numbered) if cells), []))
        for (_, cells), line in zip(numbered[:MAX_TITLE_ROWS], lines, strict=False):
            wide = re.split(r"\s{2,}(?![\s()\[\]])", line.strip().lstrip("#%! "))
            if len(cells) != width:
                cells[:] = wide if len(wide) == width else _split_spaced(line.lstrip("#%! "))
    names = {"\t": "tab", ";": "semicolon", "|": "bar", " ": "blank", ",": "comma"}
    return trimmed_sheet(path, numbered, f"{names[separator]}-separated text")


def only_sheet(sheets: list[Sheet]) -> Sheet:
    if len(sheets) > 1:
        names = ", ".join(sheet.name for sheet in sheets[:20])
        raise InputError.at(
            sheets[0].path, None, f"several sheets hold tables; choose with --sheet from: {names}"
        )
    return sheets[0]
