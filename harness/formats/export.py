"""Data out, as CSV, xlsx or YAML."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence

import yaml

from harness.errors import InputError

Row = Sequence[str | float]


class _PlainDumper(yaml.SafeDumper):
    """Our reader keeps every scalar as text, so none needs quotes or a tag to say what it is."""

    def represent_data(self, data: object) -> yaml.Node:
        scalar = isinstance(data, bool | int | float) or data is None
        return super().represent_data(json.dumps(data) if scalar else data)

    def resolve(self, kind: type[yaml.Node], value: object, implicit: object) -> str:
        names = {yaml.ScalarNode: "str", yaml.SequenceNode: "seq", yaml.MappingNode: "map"}
        return f"tag:yaml.org,2002:{names[kind]}"


def yaml_text(data: object) -> str:
    return yaml.dump(
        data, Dumper=_PlainDumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )


def _inert(cell: str | float) -> str | float:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_text(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def xlsx_bytes(rows: Iterable[Row]) -> bytes:
    try:
        import openpyxl
        from openpyxl.cell import WriteOnlyCell
    except ImportError:
        raise InputError("writing xlsx needs openpyxl: pip install openpyxl") from None
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("pattern")

    def stored(value: str | float) -> object:
        if not isinstance(value, str) and math.isfinite(value):
            return value
        cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x1f]", " ", str(value)))
        cell.data_type = "s"  # or openpyxl takes a leading = for a formula
        return cell

    for row in rows:
        sheet.append([stored(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
