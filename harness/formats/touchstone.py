"""Reads a loss from S21 of a two-port Touchstone file."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.formats.curve import MAX_LOSS_DB, Curve, make_curve
from harness.formats.headed_table import MAX_FREQUENCY_HZ
from harness.sphere.directions import Floats, floats

_SUFFIX = re.compile(r"\.s\d+p")  # .s1p, .s2p and so on
# The keyword of Touchstone 2, followed by any number but 2.
_NOT_TWO_PORTS = re.compile(r"\[number of ports\](?!\s*2\s)", re.IGNORECASE)


def is_touchstone(path: Path) -> bool:
    """Whether a file is named as Touchstone files are."""
    return _SUFFIX.fullmatch(path.suffix.lower()) is not None


def _is_plausible(frequencies_hz: Floats, losses_db: Floats) -> bool:
    """Whether there are points, all within range and in order of frequency. NaN fails."""
    return bool(
        len(losses_db) > 0
        and np.all(np.abs(losses_db) <= MAX_LOSS_DB)
        and np.all(np.abs(frequencies_hz) < MAX_FREQUENCY_HZ)
        and np.all(np.diff(frequencies_hz) > 0)
    )


def read_touchstone_curve(text: str, path: Path, source: str) -> Curve:
    """The insertion loss, -20 log10 |S21|, at each of the file's frequencies."""
    try:
        # Not skrf.Network, whose constructor may unpickle the file.
        from skrf.io.touchstone import Touchstone
    except ImportError:
        raise InputError.at(path, None, "reading Touchstone needs scikit-rf: pip install scikit-rf") from None
    if path.suffix.lower() != ".s2p" or _NOT_TWO_PORTS.search(text):
        raise InputError.at(path, None, "a loss comes from S21 of a two-port (.s2p) file")
    stream = io.StringIO(text)
    stream.name = "loss.s2p"  # scikit-rf takes the number of ports from the name
    try:
        with warnings.catch_warnings(action="ignore"):
            frequencies_hz, s_matrices = Touchstone(stream).get_sparameter_arrays()
            s21 = s_matrices[:, 1, 0]
            losses_db = floats(-20 * np.log10(np.abs(s21)))
    except Exception as error:  # scikit-rf has no error type of its own
        raise InputError.at(path, None, f"this is not readable Touchstone data ({error})") from None
    if not _is_plausible(frequencies_hz, losses_db):
        raise InputError.at(path, None, "S21 is missing, zero or absurd, or the frequencies do not rise")
    return make_curve(floats(frequencies_hz), losses_db, source)
