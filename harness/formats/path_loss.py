"""Reads a loss or a gain against frequency from a file of any kind.

Other packages import all that they need for curves from here.
"""

import hashlib
from pathlib import Path

from harness.formats.calibration_files import calibration_text, read_calibration_curve
from harness.formats.curve import MAX_LOSS_DB, Curve, make_curve
from harness.formats.file_content import read_text_or_sheets, single_sheet
from harness.formats.headed_table import split_table
from harness.formats.loss_tables import GAIN_CURVE, LOSS_CURVE, read_table_curve
from harness.formats.text import read_bytes
from harness.formats.touchstone import is_touchstone, read_touchstone_curve

__all__ = ["MAX_LOSS_DB", "Curve", "calibration_text", "make_curve", "read_curve"]

_DIGEST_CHARACTERS = 12


def _describe_source(path: Path) -> str:
    """A file's name and the start of its checksum, so that a report shows which version was used."""
    digest = hashlib.sha256(read_bytes(path)).hexdigest()
    return f"{path.name} (SHA-256 {digest[:_DIGEST_CHARACTERS]})"


def read_curve(path: Path, polarisation: str | None = None, gain: bool = False) -> Curve:
    """A loss from a calibration file, a Touchstone file or a table; or, with `gain`, an antenna's gain.

    `polarisation` chooses the curve where the file has one for each.
    """
    content = read_text_or_sheets(path)
    source = _describe_source(path)
    if isinstance(content, str):
        is_json = content.lstrip().startswith("{")
        if is_json and polarisation:
            return read_calibration_curve(content, path, polarisation, source)
        if is_touchstone(path) and not gain:
            return read_touchstone_curve(content, path, source)
    table = split_table(single_sheet(content, path))
    kind = GAIN_CURVE if gain else LOSS_CURVE
    return read_table_curve(table, kind, polarisation, source)
