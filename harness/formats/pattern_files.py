"""Reads a pattern file of any format, known by its content, and puts it on the sphere."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.formats import cst, feko, hfss, nec, satimo
from harness.formats.file_content import read_text_or_sheets
from harness.formats.pattern_samples import PatternFile, ReadOptions, Samples
from harness.formats.pattern_tables import read_tables
from harness.formats.sheet import sheet_of_text
from harness.formats.text import excerpt, plain_minus
from harness.sphere.directions import Mask, SphereError, fold
from harness.sphere.placement import Placed, place

EXPORTS = (cst, feko, hfss, satimo, nec)
_MOST_SPIKE = 1e4
_REPEAT_TOLERANCE = 0.12  # about half a dB either side of the mean


def read_pattern_file(path: Path, options: ReadOptions) -> PatternFile:
    content = read_text_or_sheets(path, options.sheet)
    if not isinstance(content, str):
        return read_tables(content, options)
    text = plain_minus(content)
    export = next((export for export in EXPORTS if export.recognises(text)), None)
    if export is None:
        found = read_tables([sheet_of_text(text, path)], options)
    else:
        found = export.read(text, path)
        if options.quantity not in (None, found.samples[0].quantity) or options.unit or options.columns:
            cause = (
                f"this is {found.meaning[0]} ({found.meaning[-1]}); --quantity, "
                "--unit and --column do not apply"
            )
            raise InputError.at(path, None, cause)
    last_line = text.count("\n") + 1
    if not text.endswith("\n") and any(last_line in samples.lines[-2:] for samples in found.samples):
        _check_last_number(text, path, last_line)
    return found


def _check_last_number(text: str, path: Path, last_line: int) -> None:
    """A file cut inside its last number leaves it with fewer decimals than all the others have."""
    *others, last = text[-20_000:].split("\n")[1:][-30:] or [""]
    endings = {
        found and (found[1], len(found[2]))
        for line in others
        for found in [re.search(r"([.,])(\d+)\s*$", line[-40:])]
    }
    usual = endings.pop() if len(others) >= 10 and len(endings) == 1 else None
    if usual and not re.search(re.escape(usual[0]) + r"\d+$|[^\d.,]$|(?i:inf)", last[-40:].rstrip() or " "):
        raise InputError.at(
            path, last_line, "the last number has lost its decimals: the file seems cut short"
        )


def sphere_error(path: Path | str, samples: Samples, error: SphereError) -> InputError:
    line = None if error.row is None else int(samples.lines[error.row])
    at = f" (at {samples.frequency_hz / 1e6:g} MHz)" if samples.frequency_hz else ""
    return InputError.at(path, line, f"{error}{at}")


def _off_the_poles(samples: Samples) -> Mask:
    return np.abs(np.sin(np.radians(samples.theta_deg))) > 0.03


def _check_for_stacked_spheres(samples: Samples, placed: Placed, differs: Mask) -> None:
    """Where every direction repeats, a column that tells the rows apart is being overlooked."""
    if not (samples.tags or differs.any()):
        return
    rows = np.flatnonzero(_off_the_poles(samples))
    # The far side of a great circle is a second look at a direction, and no repeat.
    points = np.column_stack([np.rint(fold(samples.theta_deg, samples.phi_deg)[0]), placed.point_of_row])
    keys = np.column_stack([points, np.floor(samples.theta_deg / 180), np.isnan(samples.power[:, 0])])[rows]
    repeats = np.unique(keys, axis=0, return_counts=True)[1]
    if not len(rows) or np.median(repeats) < 2:
        return
    remedy = "(--column polarisation=NAME or frequency=NAME); if they are repeats, say --average-repeats"
    for name, values in samples.tags.items():
        if (
            len(np.unique(np.column_stack([keys, values[rows]]), axis=0)) > 1.8 * len(repeats)
            and np.ptp(values) < 10
        ):
            raise SphereError(
                f"each direction comes once for each {excerpt(name)}. Say what that is {remedy}",
                row=int(rows[0]),
            )
    if differs.mean() > 0.1 and np.mean(repeats == np.median(repeats)) > 0.8:
        cause = (
            "every direction comes more than once, with different levels. "
            "If a column tells them apart, name it"
        )
        raise SphereError(f"{cause} {remedy}", row=int(np.argmax(differs)))


def _differs_from_its_repeats(samples: Samples, placed: Placed) -> Mask:
    means = np.where(np.isnan(samples.power), 0, placed.values[placed.point_of_row]).sum(axis=1)
    own = np.nansum(samples.power, axis=1)
    # At a pole, one polarisation alone changes with phi.
    comparable = ~np.isnan(samples.power.sum(axis=1)) | _off_the_poles(samples)
    apart = np.abs(own - means) > _REPEAT_TOLERANCE * np.maximum(means, 0.2 * own.mean())
    return np.asarray(comparable & apart & (placed.point_of_row >= 0))


def check_for_spikes(samples: Samples) -> None:
    """A sentinel such as 99.99 would outweigh all the other rows together."""
    power = np.nansum(samples.power, axis=1)
    if len(power) >= 20 and power.max() > _MOST_SPIKE * np.sort(power)[-4] > 0:
        raise SphereError(
            "this level is over 40 dB beyond nearly all others: is it a sentinel?", row=int(np.argmax(power))
        )


def place_samples(samples: Samples, options: ReadOptions) -> Placed:
    if not np.nansum(samples.power) > 0:
        raise SphereError("every direction has zero power")
    if (absurd := ~(np.maximum(np.abs(samples.theta_deg), np.abs(samples.phi_deg)) <= 1e5)).any():
        raise SphereError("this is not a likely angle", row=int(np.argmax(absurd)))
    placed = place(samples.theta_deg, samples.phi_deg, samples.power, options.fill_holes)
    differs = _differs_from_its_repeats(samples, placed)
    if not options.average_repeats:
        _check_for_stacked_spheres(samples, placed, differs)
    if differs.any():
        where = f"theta {samples.theta_deg[differs][0]:g}, phi {samples.phi_deg[differs][0]:g}"
        warning = (
            f"{differs.sum()} rows differ by about 1 dB or more from another of the same direction, "
            f"first at {where}"
        )
        placed = replace(placed, warnings=(*placed.warnings, f"{warning}; they were averaged"))
    weights = samples.weights
    whole_and_scattered = placed.grid.rings is None and np.array_equal(
        placed.point_of_row, np.arange(len(placed.grid))
    )
    if weights is not None and whole_and_scattered and abs(weights.sum() - 1) < 0.02 and np.all(weights >= 0):
        return replace(placed, grid=replace(placed.grid, supplied_weights=weights))
    return placed
