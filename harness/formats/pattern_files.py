"""Reads a pattern file of any format, known by its content, and puts it on the sphere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.formats import cst, feko, hfss, nec, satimo
from harness.formats.samples import PatternFile, ReadOptions, Samples
from harness.formats.sheet import Sheet, read_text_or_sheet, sheet_of_text
from harness.formats.tables import read_table
from harness.formats.text import plain_minus
from harness.sphere.directions import Floats, SphereError, polarisation_axes
from harness.sphere.placement import Placed, place
from harness.sphere.quadrature import weights_of
from harness.sphere.tabulated import TabulatedPattern
from harness.sphere.unreachable import check_missing_share, filled

EXPORTS = (cst, feko, hfss, satimo, nec)
_REPEAT_TOLERANCE = 0.12  # about half a dB either side of the mean


def read_pattern_file(path: Path, options: ReadOptions) -> PatternFile:
    content = read_text_or_sheet(path, options.sheet)
    if isinstance(content, Sheet):
        return read_table(content, options)
    text = plain_minus(content)
    export = next((export for export in EXPORTS if export.recognises(text)), None)
    if export is None:
        found = read_table(sheet_of_text(text, path), options)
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
    endings = [re.search(r"[.,](\d+)\s*$|$", line[-40:]) for line in text[-20_000:].split("\n")[1:][-30:]]
    *others, last = [len(ending[1] or "") if ending else 0 for ending in endings] or [0]
    if len(others) >= 10 and len(set(others)) == 1 and others[0] >= 2 and last == 0 and text[-1].isdigit():
        raise InputError.at(
            path, last_line, "the last number has lost its decimals: the file seems cut short"
        )


def sphere_error(path: Path | str, samples: Samples, error: SphereError) -> InputError:
    line = None if error.row is None else int(samples.lines[error.row])
    at = f" (at {samples.frequency_hz / 1e6:g} MHz)" if samples.frequency_hz else ""
    return InputError.at(path, line, f"{error}{at}")


def _repeat_warnings(samples: Samples, placed: Placed, average_repeats: bool) -> tuple[str, ...]:
    """Rows of one direction should agree. Where all repeat and differ, a column is being overlooked."""
    whole_rows = ~np.isnan(samples.power).any(axis=1)
    point_values = placed.values[placed.point_of_row]
    means = np.where(np.isnan(samples.power), 0, point_values).sum(axis=1)
    own = np.nansum(samples.power, axis=1)
    off_pole = np.abs(np.sin(np.radians(samples.theta_deg))) > 0.03
    differs = (placed.point_of_row >= 0) & (whole_rows | off_pole)
    differs &= np.abs(own - means) > _REPEAT_TOLERANCE * np.maximum(means, 0.2 * own.mean())
    if not differs.any():
        return ()
    row = int(np.argmax(differs))
    keys = np.column_stack([samples.theta_deg, samples.phi_deg, np.isnan(samples.power[:, 0])])
    repeats = np.unique(keys, axis=0, return_counts=True)[1]
    if (
        not average_repeats
        and differs.mean() > 0.1
        and np.mean(repeats == np.median(repeats)) > 0.8
        and np.median(repeats) > 1
    ):
        raise SphereError(
            "every direction comes more than once, with different levels. If a column tells them apart, name "
            "it (--column polarisation=NAME or frequency=NAME); if they are repeats, say --average-repeats",
            row=row,
        )
    where = f"theta {samples.theta_deg[row]:g}, phi {samples.phi_deg[row]:g}"
    return (f"{differs.sum()} rows differ by about 1 dB or more from another of the same direction, first at "
            f"{where}; they were averaged",)  # fmt: skip


def place_samples(samples: Samples, options: ReadOptions) -> Placed:
    if not np.nansum(samples.power) > 0:
        raise SphereError("every direction has zero power")
    if (absurd := ~(np.maximum(np.abs(samples.theta_deg), np.abs(samples.phi_deg)) <= 1e5)).any():
        raise SphereError("this is not a likely angle", row=int(np.argmax(absurd)))
    placed = place(samples.theta_deg, samples.phi_deg, samples.power, options.fill_holes)
    placed = replace(
        placed, warnings=placed.warnings + _repeat_warnings(samples, placed, options.average_repeats)
    )
    weights, count = samples.weights, len(samples.power)
    scattered = placed.grid.rings is None and np.array_equal(placed.point_of_row, np.arange(count))
    if weights is not None and scattered and abs(weights.sum() - 1) < 0.02 and np.all(weights >= 0):
        grid = replace(
            placed.grid, theta_deg=placed.grid.theta_deg[:count], phi_deg=placed.grid.phi_deg[:count]
        )
        return replace(placed, grid=replace(grid, supplied_weights=weights), values=placed.values[:count])
    return placed


@dataclass(frozen=True, eq=False)
class FilePattern:
    quantity: str
    frequency_hz: float | None
    pattern: TabulatedPattern


def _coherency(samples: Samples) -> Floats:
    """A Cartesian matrix for each row. Its trace is the row's power."""
    axes = np.stack(polarisation_axes(samples.theta_deg, samples.phi_deg), axis=1)
    if samples.fields is None:
        parts = samples.power if samples.power.shape[1] == 2 else np.repeat(samples.power / 2, 2, axis=1)
        return np.asarray(np.einsum("np,npi,npj->nij", parts, axes, axes))
    field = np.einsum("np,npi->ni", np.sqrt(samples.power) * np.exp(1j * np.angle(samples.fields)), axes)
    return np.asarray((field[:, :, None] * field[:, None, :].conj()).real)


def load_pattern(path: Path, frequencies_hz: Sequence[float] = ()) -> list[FilePattern]:
    """The file as smooth functions of direction: its nearest to each frequency, or else its first."""
    options = ReadOptions()
    everything = read_pattern_file(path, options).samples
    wanted = [min(everything, key=lambda s: abs((s.frequency_hz or 0) - hz)) for hz in frequencies_hz]
    patterns = []
    for samples in dict.fromkeys(wanted or everything[:1]):
        try:
            placed = place_samples(samples, options)
            grid, measured, weights = placed.grid, placed.measured, weights_of(placed.grid)
            check_missing_share(weights, measured)
            if np.isnan(samples.power).any():  # a row for each polarisation
                rows = grid.theta_deg[measured], grid.phi_deg[measured], placed.values[measured]
                samples = Samples(samples.quantity, *rows, samples.lines, samples.frequency_hz)
            placed = place(samples.theta_deg, samples.phi_deg, _coherency(samples).reshape(-1, 9))
            grid, measured, weights = placed.grid, placed.measured, weights_of(placed.grid)
        except SphereError as error:
            raise sphere_error(path, samples, error) from None
        entries = np.column_stack(
            [filled(grid, weights, measured, "extrapolate", entry) for entry in placed.values.T]
        )
        pattern = TabulatedPattern(grid, entries.reshape(-1, 3, 3))
        patterns.append(FilePattern(samples.quantity, samples.frequency_hz, pattern))
    return patterns
