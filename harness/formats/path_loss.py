"""Path loss against frequency, from a calibration file, a table or a Touchstone file."""

import hashlib
import io
import json
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.errors import InputError
from harness.formats.file_content import read_text_or_sheets
from harness.formats.headed_table import Table, split_table
from harness.formats.headings import Heading, parse_heading
from harness.formats.separated_text import sheet_of_text
from harness.formats.sheet import only_sheet
from harness.formats.text import read_bytes
from harness.sphere.directions import Floats, floats

CALIBRATION_FORMAT = 1
CALIBRATION_KIND = "ota-harness range calibration"
MAX_LOSS_DB = 200.0
_SAME_FREQUENCY = 1e-9


@dataclass(frozen=True)
class Curve:
    """A level in dB against frequency. With no frequencies, one level for all."""

    frequencies_hz: tuple[float, ...]
    levels_db: tuple[float, ...]
    source: str = "the bench file"
    simulated: bool = False

    def covers(self, frequency_hz: float) -> bool:
        known = self.frequencies_hz
        return not known or known[0] * (1 - _SAME_FREQUENCY) <= frequency_hz <= known[-1] * (
            1 + _SAME_FREQUENCY
        )

    def at(self, frequency_hz: float) -> float:
        """Linear in dB between the known frequencies. Callers check `covers`."""
        return float(np.interp(frequency_hz, self.frequencies_hz or (0.0,), self.levels_db))


def make_curve(frequencies_hz: Floats, levels_db: Floats, source: str, simulated: bool = False) -> Curve:
    order = np.argsort(frequencies_hz)
    return Curve(tuple(frequencies_hz[order].tolist()), tuple(levels_db[order].tolist()), source, simulated)


def _curve_columns(table: Table, gain: bool) -> dict[int, Heading]:
    """Columns that say what they are come before those that name only dB or a polarisation."""
    named, plain = {}, {}
    for column, heading in enumerate(table.headings):
        level = heading if heading.unit else parse_heading(f"{heading.text} dB")
        scattering = re.search(r"(?<![a-z])s(\d\d)", heading.text, re.I)
        if level.quantity == ("gain" if gain else "loss") or (
            not gain and scattering and scattering[1] in ("21", "12")
        ):
            named[column] = level
        elif heading.role in ("level", "theta", "phi") and not level.quantity and not scattering:
            plain[column] = level
    return named or plain


def _table_curve(table: Table, polarisation: str | None, source: str, gain: bool) -> Curve:
    frequency, found = table.one_column("frequency"), _curve_columns(table, gain)
    columns = [
        c for c, level in found.items() if polarisation is None or level.polarisation in (None, polarisation)
    ]
    if frequency is None or len(columns) != 1 or table.columns("polarisation"):
        raise table.error(
            f"give a frequency column, and one of {'gain' if gain else 'loss'} "
            "in dB or one for each polarisation, "
            "as in: Frequency (MHz), Theta (dB), Phi (dB)"
        )
    heading = table.headings[columns[0]]
    if heading.unit not in (None, "db", "dbi" if gain else "db"):
        raise table.error(f"{heading.text!r} must be in dB")
    frequencies_hz, levels_db = table.frequencies_hz(frequency), table.numbers(columns[0])
    if re.search(r"s\d\d", heading.text, re.I):
        levels_db = -levels_db
    if (absurd := ~((levels_db <= MAX_LOSS_DB) & (levels_db >= (-60 if gain else 0)))).any():
        row = int(np.argmax(absurd))
        hint = "" if gain else ": a loss is a positive number of dB (head the column S21 if it is one)"
        raise table.body.error(
            row, f"{levels_db[row]:g} dB is not a likely {'gain' if gain else 'loss'}{hint}"
        )
    firsts = np.unique(frequencies_hz, return_index=True)[1]
    if len(firsts) < len(frequencies_hz):
        raise table.body.error(
            int(np.setdiff1d(np.arange(len(levels_db)), firsts)[0]), "this frequency comes twice"
        )
    return make_curve(frequencies_hz, levels_db, source)


def _touchstone_curve(text: str, path: Path, source: str) -> Curve:
    try:
        # Not skrf.Network, whose constructor may unpickle the file.
        from skrf.io.touchstone import Touchstone
    except ImportError:
        raise InputError.at(path, None, "reading Touchstone needs scikit-rf: pip install scikit-rf") from None
    if path.suffix.lower() != ".s2p" or re.search(r"\[number of ports\](?!\s*2\s)", text, re.I):
        raise InputError.at(path, None, "a loss comes from S21 of a two-port (.s2p) file")
    stream = io.StringIO(text)
    stream.name = "loss.s2p"
    try:
        with warnings.catch_warnings(action="ignore"):
            frequencies_hz, matrices = Touchstone(stream).get_sparameter_arrays()
            levels_db = floats(-20 * np.log10(np.abs(matrices[:, 1, 0])))
    except Exception as error:  # the reader has no error type of its own
        raise InputError.at(path, None, f"this is not readable Touchstone data ({error})") from None
    if (
        not len(levels_db)
        or not np.all(np.abs(levels_db) <= MAX_LOSS_DB)
        or not np.all(np.abs(frequencies_hz) < 1e13)
        or not np.all(np.diff(frequencies_hz) > 0)
    ):
        raise InputError.at(path, None, "S21 is missing, zero or absurd, or the frequencies do not rise")
    return make_curve(floats(frequencies_hz), levels_db, source)


def _calibration_curve(text: str, path: Path, polarisation: str, source: str) -> Curve:
    try:
        stored = json.loads(text)
        if stored["kind"] != CALIBRATION_KIND:
            raise KeyError("kind")
        if stored["format"] > CALIBRATION_FORMAT:
            raise InputError.at(
                path, None, f"calibration format {stored['format']} needs a newer ota-harness"
            )
        rows = floats([(point["frequency_hz"], point[f"{polarisation}_db"]) for point in stored["points"]])
        if not (np.all(np.abs(rows[:, 1]) <= MAX_LOSS_DB) and np.all(rows[:, 0] > 0)):
            raise ValueError("a loss or a frequency is absurd")
        return make_curve(
            rows[:, 0], rows[:, 1], f"{source}, calibrated {stored['date']}", bool(stored["simulated"])
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError.at(path, error.lineno, f"the calibration file is damaged: {error.msg}") from None
    except (KeyError, TypeError, ValueError, IndexError, RecursionError, OverflowError) as error:
        raise InputError.at(path, None, f"this is not a whole calibration file (at {error})") from None


def read_curve(path: Path, polarisation: str | None = None, gain: bool = False) -> Curve:
    content = read_text_or_sheets(path)
    source = f"{path.name} (SHA-256 {hashlib.sha256(read_bytes(path)).hexdigest()[:12]})"
    if not isinstance(content, str):
        return _table_curve(split_table(only_sheet(content)), polarisation, source, gain)
    if content.lstrip().startswith("{") and polarisation:
        return _calibration_curve(content, path, polarisation, source)
    if re.fullmatch(r"\.s\d+p", path.suffix.lower()) and not gain:
        return _touchstone_curve(content, path, source)
    return _table_curve(split_table(sheet_of_text(content, path)), polarisation, source, gain)


def calibration_text(facts: dict[str, Any], points: list[dict[str, float]]) -> str:
    stored = {"kind": CALIBRATION_KIND, "format": CALIBRATION_FORMAT, **facts, "points": points}
    return json.dumps(stored, indent=1, allow_nan=False) + "\n"
