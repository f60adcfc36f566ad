"""HFSS far-field data (.ffd). Rows carry no angles, and phi runs fastest."""

import re
from pathlib import Path

import numpy as np

from harness.formats.pattern_samples import (
    PatternFile,
    check_row_count,
    labelled_number,
    numeric_block,
    samples_of_fields,
)
from harness.formats.sheet import sheet_of_text

_AXIS = r"[-+\d.eE]+[ \t]+[-+\d.eE]+[ \t]+\d+[ \t]*\n\s*"
_START = re.compile(rf"\s*{_AXIS}{_AXIS}(frequenc|(\S+[ \t]+){{3}}\S+[ \t]*\n)", re.I)


def recognises(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def read(text: str, path: Path) -> PatternFile:
    sheet = sheet_of_text(text, path, " ", headings=False)
    theta, phi = numeric_block(sheet.part(slice(2)), 3)
    marks = [index for index, row in enumerate(sheet.rows) if row[0].lower() == "frequency"]
    first = 2
    if sheet.rows[2][0].lower() == "frequencies":
        first = 3
        if (declared := labelled_number(sheet, 2, "number of frequencies", 1)) != len(marks):
            raise sheet.error(2, f"{declared:g} frequencies are declared, but {len(marks)} follow")
    if marks and marks[0] != first:
        raise sheet.error(first, "a Frequency line is missing here")
    samples = []
    for mark, end in zip(marks or [first - 1], [*marks[1:], None], strict=True):
        block = sheet.part(slice(mark + 1, end))
        check_row_count(block, theta[2] * phi[2], sheet.lines[0])
        thetas, phis = (np.linspace(start, stop, int(count)) for start, stop, count in (theta, phi))
        frequency_hz = labelled_number(sheet, mark, "frequency", 1) if marks else None
        angles = np.repeat(thetas, len(phis)), np.tile(phis, len(thetas))
        samples.append(samples_of_fields(block, *angles, numeric_block(block, 4), frequency_hz))
    return PatternFile(["HFSS far-field data", "EIRP from the fields"], samples)
