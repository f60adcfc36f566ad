"""FEKO far-field files (.ffe)."""

import itertools
import re
from pathlib import Path

from harness.errors import InputError
from harness.formats.pattern_samples import (
    PatternFile,
    Samples,
    check_row_count,
    labelled_number,
    numeric_block,
    samples_of_fields,
)
from harness.formats.sheet import Sheet, sheet_of_text

_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*##\s*File Type:|^\s*#No\. of Theta Samples:", text[:3000], re.I | re.M))


def _read_block(header: Sheet, block: Sheet) -> Samples:
    keys = [" ".join(row).lstrip("# ").lower().partition(":") for row in header.rows]
    values = Sheet(header.path, [[value.strip()] for _, _, value in keys], header.lines)
    rows = {key: index for index, (key, _, _) in enumerate(keys)}
    for key, allowed in (
        ("file type", ("far field",)),
        ("coordinate system", ("spherical",)),
        ("result type", ("gain", "directivity", "realised gain", "realized gain", "far field values")),
    ):
        if key in rows and (found := values.rows[rows[key]][0]) not in allowed:
            raise header.error(rows[key], f"{key} {found!r} is not an antenna's far field over theta and phi")
    names = [cell.strip('#"').lower() for cell in header.rows[-1] if cell.strip('#"')]
    needed = ("frequency", "no. of theta samples", "no. of phi samples")
    if missing := [key for key in needed if key not in rows] + [
        name for name in _COLUMNS if name not in names
    ]:
        raise header.error(-1, f"the block's header lacks {missing[0]!r}")
    frequency_hz, thetas, phis = (labelled_number(values, rows[key], key) for key in needed)
    check_row_count(block, thetas * phis, header.lines[rows[needed[1]]])
    table = numeric_block(block, len(names))[:, [names.index(name) for name in _COLUMNS]]
    return samples_of_fields(block, table[:, 0], table[:, 1], table[:, 2:], frequency_hz)


def read(text: str, path: Path) -> PatternFile:
    sheet = sheet_of_text(re.sub(r"(?m)^[ \t]*\*\*.*", "", text), path, " ", headings=False)
    parts, start = [], 0
    for _, rows in itertools.groupby(sheet.rows, lambda row: row[0].startswith("#")):
        end = start + len(list(rows))
        parts.append(sheet.part(slice(start, end)))
        start = end
    if not sheet.rows[0][0].startswith("#") or len(parts) % 2:
        raise InputError.at(path, sheet.lines[-1], "a header has no rows, or rows have no header")
    samples = [_read_block(header, block) for header, block in zip(parts[::2], parts[1::2], strict=True)]
    return PatternFile(["FEKO far field", "EIRP from the fields"], samples)
