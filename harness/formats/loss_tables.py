"""Reads a table of loss, or of a reference antenna's gain, against frequency."""

import re
from dataclasses import dataclass

from harness.formats.curve import MAX_LOSS_DB, Curve, make_curve
from harness.formats.headed_table import Table
from harness.formats.headings import Heading, parse_heading
from harness.formats.sheet import first_true
from harness.quantities import GAIN
from harness.sphere.directions import Floats

_S_PARAMETER = re.compile(r"s\d\d", re.IGNORECASE)
# The same at the start of a word, and so not the end of "Loss21".
_S_PARAMETER_WORD = re.compile(r"(?<![a-z])s(?P<ports>\d\d)", re.IGNORECASE)


@dataclass(frozen=True)
class CurveKind:
    """What a table of one kind of curve may hold."""

    name: str  # as `Heading.quantity` and messages have it
    units: tuple[str, ...]
    s_parameters: tuple[str, ...]  # the ports of those that measure it
    lowest_db: float
    range_hint: str  # added to the error for a level out of range


LOSS_CURVE = CurveKind(
    name="loss",
    units=("db",),
    s_parameters=("21", "12"),
    lowest_db=0.0,
    range_hint=": a loss is a positive number of dB (head the column S21 if it is one)",
)
GAIN_CURVE = CurveKind(
    name=GAIN.name,
    units=("db", "dbi"),
    s_parameters=(),
    lowest_db=-60.0,  # a judgement: far below any reference antenna
    range_hint="",
)


def _candidate_columns(table: Table, kind: CurveKind) -> dict[int, Heading]:
    """The columns that name this kind of curve; if none does, those that name only dB or a polarisation."""
    named = {}
    unnamed = {}
    for column, heading in enumerate(table.headings):
        # With a unit added, a bare "Theta" is read as a polarisation and not as an angle.
        as_level = heading if heading.unit else parse_heading(f"{heading.text} dB")
        s_parameter = _S_PARAMETER_WORD.search(heading.text)
        is_transmission = s_parameter is not None and s_parameter["ports"] in kind.s_parameters
        if as_level.quantity == kind.name or is_transmission:
            named[column] = as_level
        elif heading.role in ("level", "theta", "phi") and as_level.quantity is None and s_parameter is None:
            unnamed[column] = as_level
    return named if named else unnamed


def _check_levels(table: Table, levels_db: Floats, kind: CurveKind) -> None:
    out_of_range = (levels_db < kind.lowest_db) | (levels_db > MAX_LOSS_DB)
    if out_of_range.any():
        row = first_true(out_of_range)
        raise table.body.error(row, f"{levels_db[row]:g} dB is not a likely {kind.name}{kind.range_hint}")


def _check_no_frequency_repeats(table: Table, frequencies_hz: Floats) -> None:
    seen = set()
    for row, frequency_hz in enumerate(frequencies_hz.tolist()):
        if frequency_hz in seen:
            raise table.body.error(row, "this frequency comes twice")
        seen.add(frequency_hz)


def read_table_curve(table: Table, kind: CurveKind, polarisation: str | None, source: str) -> Curve:
    """The curve in a table's only column of levels, or in its column for `polarisation`."""
    frequency_column = table.one_column("frequency")
    level_columns = [
        column
        for column, heading in _candidate_columns(table, kind).items()
        if polarisation is None or heading.polarisation in (None, polarisation)
    ]
    if frequency_column is None or len(level_columns) != 1 or table.columns("polarisation"):
        raise table.error(
            f"give a frequency column, and one of {kind.name} in dB or one for each polarisation, "
            "as in: Frequency (MHz), Theta (dB), Phi (dB)"
        )
    (level_column,) = level_columns
    heading = table.headings[level_column]
    if heading.unit is not None and heading.unit not in kind.units:
        raise table.error(f"{heading.text!r} must be in dB")
    frequencies_hz = table.frequencies_hz(frequency_column)
    levels_db = table.numbers(level_column)
    if _S_PARAMETER.search(heading.text):
        levels_db = -levels_db  # an S21 of -50 dB is a loss of 50 dB
    _check_levels(table, levels_db, kind)
    _check_no_frequency_repeats(table, frequencies_hz)
    return make_curve(frequencies_hz, levels_db, source)
