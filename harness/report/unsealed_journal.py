"""Looks for edits in a journal of the first release, which has no seals, by the files written from it.

The levels in samples.csv are the evidence, since they are the readings with only the path loss applied.
A total in result.json is weaker evidence: a later release may rightly compute another from the same readings.
"""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from harness.analysis.outcome import Group, Outcome
from harness.quantities import POLARISATIONS
from harness.report.sample_table import pattern_rows, scans_of
from harness.report.stored_results import EARLIER_RESULTS, RESULT, read_stored_result, samples_name
from harness.runfolder.history import History
from harness.runfolder.seals import JournalEdit

_SAME_LEVEL_DB = 0.01  # a spreadsheet may have saved the table with two decimals
_ANGLE_DECIMALS = 3


class _Place(NamedTuple):
    """Where a level was measured, rounded so that the journal and the table agree on it."""

    frequency_hz: int
    theta_deg: float
    phi_deg: float
    polarisation: str

    @classmethod
    def of(cls, frequency_hz: float, theta_deg: float, phi_deg: float, polarisation: str) -> "_Place":
        theta_deg = round(theta_deg, _ANGLE_DECIMALS)
        phi_deg = round(phi_deg, _ANGLE_DECIMALS)
        return cls(round(frequency_hz), theta_deg, phi_deg, polarisation)


def edits_in_unsealed_lines(folder: Path, history: History, outcome: Outcome) -> list[JournalEdit]:
    """Each unsealed reading that differs from the level which the run stored for it."""
    first_results = folder / EARLIER_RESULTS / "1"
    evidence = first_results if first_results.is_dir() else folder
    stored_result = read_stored_result(evidence)
    was_complete = stored_result is not None and stored_result.is_complete

    edits: list[JournalEdit] = []
    for number, group in enumerate(scans_of(outcome), 1):
        path = evidence / samples_name(number)
        edits += _changed_levels(path, group, history, was_complete)
    if len(history.finished_scans) == len(scans_of(outcome)) and outcome.result.status != "complete":
        edits.append(JournalEdit("every scan is recorded as finished, but some readings are missing"))
    return edits


def changed_totals(folder: Path, outcome: Outcome) -> Iterator[str]:
    """A warning for each value that differs from the one in the folder's result.json, by the same method."""
    stored_result = read_stored_result(folder)
    if stored_result is None:
        return
    for before, now in zip(stored_result.fields["results"], outcome.result.results, strict=False):
        value_before = before.get("value")
        if not isinstance(value_before, float) or now.value is None:
            continue
        method_before = (before.get("quadrature"), before.get("unreachable"))
        if method_before == (now.quadrature, now.unreachable) and not _is_same(value_before, now.value):
            yield (
                f"{RESULT} gave {value_before:.2f} {now.unit} for {now.name}, and the journal now gives "
                f"{now.value:.2f}. Either one of them was edited, or this release computes it differently"
            )


def _is_same(first_db: float, second_db: float) -> bool:
    return math.isclose(first_db, second_db, abs_tol=_SAME_LEVEL_DB)


def _changed_levels(path: Path, group: Group, history: History, was_complete: bool) -> Iterator[JournalEdit]:
    quantity = group[0].pattern.quantity
    headings = {name: f"{quantity.name}_{name}_{quantity.unit.lower()}" for name in POLARISATIONS}
    try:
        stored_levels = _levels(list(csv.reader(path.read_text("utf-8-sig").splitlines())), headings)
    except (OSError, ValueError, LookupError, OverflowError, csv.Error):
        return  # a table that has gone, or that was saved in another form, is no evidence
    rows_now = [[str(cell) for cell in row] for row in pattern_rows(group, simulated=False)]
    levels_now = _levels(rows_now, headings)

    for key, lines in history.unsealed_lines.items():
        place = _Place.of(key.frequency_hz, *key.direction, key.polarisation)
        if key.scan != group[0].measurement.scan or place not in stored_levels or place not in levels_now:
            continue
        if len(lines) > 1 and not was_complete:
            continue  # it may have been measured again since the table was written
        if not _is_same(stored_levels[place], levels_now[place]):
            yield JournalEdit(
                f"line {lines[-1]} gives {levels_now[place]:.2f} {quantity.unit}, "
                f"where the run's {path.name} has {stored_levels[place]:.2f}"
            )


def _levels(rows: list[list[str]], headings: dict[str, str]) -> dict[_Place, float]:
    """The levels in a table of samples. `headings` names each polarisation's column."""
    levels = {}
    for row in rows[1:]:
        cells = dict(zip(rows[0], row, strict=True))
        frequency_hz = float(cells["frequency_hz"])
        for polarisation, heading in headings.items():
            place = _Place.of(frequency_hz, float(cells["theta_deg"]), float(cells["phi_deg"]), polarisation)
            levels[place] = float(cells[heading])
    return levels
