"""Chooses which columns of a table hold the pattern. Where that is in doubt, the user must say."""

from dataclasses import dataclass

from harness.formats.headed_table import Table
from harness.formats.pattern_samples import ReadOptions
from harness.formats.sheet import is_number
from harness.quantities import POLARISATIONS

HOW_TO_CHOOSE = "Choose with --column total=NAME, or --column theta-pol=NAME --column phi-pol=NAME"

_ROWS_SAMPLED_FOR_NUMBERS = 5
_MAX_HEADINGS_QUOTED = 6


@dataclass(frozen=True)
class LevelColumns:
    """The columns that hold a pattern."""

    pattern: list[int]  # the total alone, or the theta and then the phi polarisation
    cross_check: int | None = None  # a total that stands beside the two polarisations


def _naming_their_quantity(table: Table, levels: list[int], wanted: str | None) -> list[int]:
    """Those of the level columns whose heading names the wanted quantity, or any if none is wanted."""
    headings = table.headings
    named = [
        column
        for column in levels
        if headings[column].quantity is not None and wanted in (None, headings[column].quantity)
    ]
    if len(named) == 1 and headings[named[0]].polarisation in POLARISATIONS:
        # In "EIRP V, H", the second column takes its quantity from the first.
        return [column for column in levels if headings[column].polarisation is not None]
    return named


def _unrecognised_numeric_columns(table: Table) -> list[int]:
    return [
        column
        for column, heading in enumerate(table.headings)
        if heading.role is None
        and any(is_number(cell) for cell in table.body.cells(column)[:_ROWS_SAMPLED_FOR_NUMBERS])
    ]


def _check_bare_level(table: Table, column: int, unrecognised: list[int]) -> None:
    """Refuse a column headed just "level" or "reading" if the rest of the table casts doubt on it."""
    for other, heading in enumerate(table.headings):
        if heading.quantity == "loss":
            raise table.error(
                f"it is not clear whether {table.quoted_heading(other)} has been added to the level. "
                f"If it has, name the level. {HOW_TO_CHOOSE}"
            )
    is_constant = len(set(table.body.cells(column))) == 1
    if unrecognised and is_constant:
        raise table.error(
            f"{table.quoted_heading(column)} never changes, "
            f"so the pattern may be in another column. {HOW_TO_CHOOSE}"
        )


def _candidates(table: Table, options: ReadOptions) -> list[int]:
    """The columns that could hold the pattern.

    Those that name their quantity come first, then those headed just "level" or "reading". The last resort
    is a single column of numbers whose heading we do not know.
    """
    levels = [column for column in table.columns("level") if table.headings[column].quantity != "loss"]
    named = _naming_their_quantity(table, levels, options.quantity)
    if named:
        return named
    unrecognised = _unrecognised_numeric_columns(table)
    if levels:
        user_has_chosen = "total" in options.columns or "theta-pol" in options.columns
        if not user_has_chosen:
            _check_bare_level(table, levels[0], unrecognised)
        return levels
    if len(unrecognised) != 1 or table.columns("unsupported"):
        raise table.error(
            "no column holds EIRP, EIS or gain in dBm, dBW, mW, W or dBi; "
            "name it with --column total=NAME, and its unit with --unit"
        )
    return unrecognised


def choose_level_columns(table: Table, options: ReadOptions) -> LevelColumns:
    """The two polarisations if the table has both, otherwise its total."""
    candidates = _candidates(table, options)
    polarisations = [table.headings[column].polarisation for column in candidates]
    quantities = {table.headings[column].quantity for column in candidates} - {None}
    if len(quantities) <= 1:
        has_one_of_each = polarisations.count("theta") == 1 and polarisations.count("phi") == 1
        if has_one_of_each and len(candidates) <= 3:
            pair = [candidates[polarisations.index(name)] for name in POLARISATIONS]
            third = next((column for column in candidates if column not in pair), None)
            return LevelColumns(pair, cross_check=third)
        if polarisations.count("total") == 1 and None not in polarisations:
            return LevelColumns([candidates[polarisations.index("total")]])
    if len(candidates) > 1:
        names = ", ".join(table.quoted_heading(column) for column in candidates[:_MAX_HEADINGS_QUOTED])
        raise table.error(f"several columns could hold the level: {names}. {HOW_TO_CHOOSE}")
    if polarisations[0] in POLARISATIONS:
        raise table.error(
            f"{table.quoted_heading(candidates[0])} is one polarisation, and the other is missing; "
            f"if it holds all the power, say --column total={candidates[0] + 1}"
        )
    return LevelColumns(candidates)
