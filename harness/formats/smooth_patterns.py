"""A pattern file as a smooth function of direction, for a simulated device or a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.formats.pattern_files import place_samples, read_pattern_file, sphere_error
from harness.formats.pattern_samples import ReadOptions, Samples
from harness.sphere.directions import Floats, SphereError, polarisation_axes
from harness.sphere.placement import place
from harness.sphere.quadrature import weights_of
from harness.sphere.tabulated import TabulatedPattern
from harness.sphere.unreachable import check_missing_share, filled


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
