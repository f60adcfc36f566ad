"""Satimo / MVG SatEnv text, long and wide. Angles are radians, and the squared field is linear gain."""

import re
from pathlib import Path

import numpy as np

from harness.formats.headings import FREQUENCY_UNITS, words_of
from harness.formats.pattern_samples import PatternFile, Samples, level_power, numeric_block
from harness.formats.sheet import Sheet, sheet_of_text
from harness.sphere.directions import Floats, Ints

_START = re.compile(
    r"\s*[1-3][ \t]*\n(.*=.*\n|[ \t]*\n){0,9}[ \t]*(phi|theta|frequency|azimuth|elevation)\b.*\t", re.I
)
_FIXED_FREQUENCY = re.compile(r"frequency\s*=\s*(\d+[.,]?\d*(?:e[+-]?\d{1,2})?)\s*\(?([kmg]?hz)?", re.I)
_AXES = ("frequency", "phi", "theta")


def recognises(text: str) -> bool:
    return bool(_START.match(text[:3000]))


def _columns(sheet: Sheet, heading: int, axis_count: int) -> tuple[dict[str, Floats], Ints]:
    """Every axis and layer as one long column, by its heading's words, and each value's line."""
    cells, body = sheet.rows[heading], sheet.part(slice(heading + 1, None))
    if not body.rows:
        raise sheet.error(heading, "the table has no rows")
    table = numeric_block(body, len(cells))
    names = [" ".join(words_of(cell.partition("=")[0])) for cell in cells]
    opens = [index for index, cell in enumerate(cells) if "=" in cell]
    if not opens:
        return dict(zip(names, table.T, strict=True)), np.array(body.lines)
    values = Sheet(
        sheet.path,
        [[cell.rpartition("=")[2]] for cell in cells[opens[0] :]],
        [sheet.lines[heading]] * len(cells),
    )
    across = np.split(values.numbers(0, "the heading"), [index - opens[0] for index in opens[1:]])
    if any(not np.array_equal(layer, across[0]) for layer in across):
        raise sheet.error(heading, "the layers do not share one axis")
    count = len(across[0])
    columns = {names[axis]: np.repeat(table[:, axis], count) for axis in range(opens[0])}
    unnamed = [axis for axis in _AXES[3 - axis_count :] if axis not in columns]
    columns |= {axis: np.tile(across[0], len(table)) for axis in unnamed[-1:]}
    columns |= {names[start]: table[:, start : start + count].ravel() for start in opens}
    return columns, np.repeat(body.lines, count)


def read(text: str, path: Path) -> PatternFile:
    sheet = sheet_of_text(text, path, "\t")
    heading = next((index for index, row in enumerate(sheet.rows) if len(row) > 1), 0)
    columns, lines = _columns(sheet, heading, int(sheet.rows[0][0]))
    if "theta" not in columns or "phi" not in columns:
        raise sheet.error(heading, "this SatEnv file has no Theta and Phi axes, so it holds no pattern")
    parts = [f"e {axis} {part} part" for axis in ("theta", "phi") for part in ("real", "imaginary")]
    fields = None
    if all(part in columns for part in parts):
        fields = np.column_stack([columns[parts[at]] + 1j * columns[parts[at + 1]] for at in (0, 2)])
        layers, unit = list(np.abs(fields.T) ** 2), "linear"
    elif "gain theta db" in columns and "gain phi db" in columns:
        layers, unit = [columns["gain theta db"], columns["gain phi db"]], "dbi"
    elif "gain db" in columns:
        layers, unit = [columns["gain db"]], "dbi"
    else:
        raise sheet.error(
            heading, "the file has neither both complex fields nor a total or both polarised gains"
        )
    gains = []
    for layer in layers:
        gain, absurd = level_power(layer, unit, "gain")
        if absurd is not None:
            raise sheet.error(sheet.lines.index(lines[absurd]), "this is not a possible gain")
        gains.append(gain)
    fixed = _FIXED_FREQUENCY.search(text[:3000])
    fixed_hz = (
        float(fixed[1].replace(",", ".")) * FREQUENCY_UNITS[(fixed[2] or "hz").lower()] if fixed else 0.0
    )
    frequencies_hz = columns.get("frequency", np.full(len(lines), fixed_hz))
    angles, power = np.degrees([columns["theta"], columns["phi"]]), np.column_stack(gains)
    order = np.argsort(frequencies_hz, kind="stable")
    samples = [
        Samples(
            "gain",
            angles[0, rows],
            angles[1, rows],
            power[rows],
            lines[rows],
            float(frequencies_hz[rows[0]]) or None,
            None if fields is None else fields[rows],
        )
        for rows in np.split(order, np.flatnonzero(np.diff(frequencies_hz[order])) + 1)
    ]
    return PatternFile(["Satimo SatEnv text", "angles in radians", "calibrated gain"], samples)
