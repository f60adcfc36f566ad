"""Opens a data file, which may be text or a workbook."""

import io
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

from harness.errors import InputError
from harness.formats.sheet import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    Sheet,
    holds_numbers,
    only_sheet,
    sheet_of_text,
    trimmed_sheet,
)
from harness.formats.text import MAX_DATA_BYTES, decode, plain_minus, read_bytes


def _sheets_of_workbook(raw: bytes, path: Path, name: str | None) -> list[Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise InputError.at(path, None, "reading xlsx needs openpyxl: pip install openpyxl") from None
    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > MAX_DATA_BYTES:
            raise InputError.at(path, None, f"the workbook unpacks to more than {MAX_DATA_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            tables, cell_count = {}, 0
            for tab in (tab for tab in book.worksheets if name in (None, tab.title)):
                tab.reset_dimensions()  # the stated size may be wrong, or absurd
                numbered = []
                for line, row in enumerate(tab.iter_rows(values_only=True), 1):
                    if (cell_count := cell_count + len(row) + 10) > MAX_CELLS:
                        raise InputError.at(path, line, f"the limit is {MAX_CELLS:,} cells")
                    numbered.append((line, ["" if cell is None else plain_minus(str(cell)) for cell in row]))
                sheet = trimmed_sheet(path, numbered, f"xlsx, sheet {tab.title!r}")
                if sum(map(holds_numbers, sheet.rows[:MAX_TITLE_ROWS])) >= 2:
                    tables[tab.title] = sheet
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError.at(path, None, f"this is not a readable xlsx workbook ({error})") from None
    if not tables:
        raise InputError.at(
            path,
            None,
            f"no such sheet holds a table of numbers; the sheets are: {', '.join(book.sheetnames)}",
        )
    return [replace(sheet, name=title) for title, sheet in tables.items()]


def read_text_or_sheets(path: Path, sheet_name: str | None = None) -> str | list[Sheet]:
    raw = read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        return _sheets_of_workbook(raw, path, sheet_name)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError.at(path, None, "this is an old Excel workbook; save it as xlsx or CSV")
    return decode(raw, path)


def read_sheet(path: Path) -> Sheet:
    content = read_text_or_sheets(path)
    return sheet_of_text(content, path) if isinstance(content, str) else only_sheet(content)
