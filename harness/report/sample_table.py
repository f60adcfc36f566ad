"""Patterns as tables that a spreadsheet opens, and that `integrate` reads back."""

from collections.abc import Iterator, Sequence

import numpy as np

from harness.analysis.evaluation import Evaluated
from harness.analysis.outcome import Outcome
from harness.formats.export import Row
from harness.formats.pattern_tables import SIMULATED_COLUMN
from harness.quantities import POLARISATIONS
from harness.sphere.bands import WHOLE_SPHERE


def scans_of(outcome: Outcome) -> list[list[Evaluated]]:
    """For each scan, the measurement that best stands for it: one over the whole sphere, if there is one."""
    chosen: dict[int, list[Evaluated]] = {}
    for group in sorted(outcome.groups, key=lambda group: group[0].measurement.band != WHOLE_SPHERE):
        chosen.setdefault(group[0].measurement.scan, group)
    return [chosen[number] for number in sorted(chosen)]


def pattern_rows(channels: Sequence[Evaluated], simulated: bool) -> Iterator[Row]:
    """Measured points only. Their weights are after the policy, so they give the total as they stand."""
    first = channels[0].pattern
    unit, names = (
        "dbi" if first.quantity.name == "gain" else "dbm",
        [*POLARISATIONS[: 2 * (first.parts.shape[1] == 2)], "total"],
    )
    with_frequency = all(channel.pattern.frequency_hz for channel in channels)
    levels = [f"{first.quantity.name}_{name}_{unit}" for name in names]
    yield [
        *["frequency_hz"] * with_frequency,
        "theta_deg",
        "phi_deg",
        *levels,
        "weight",
        *[SIMULATED_COLUMN] * simulated,
    ]
    for channel in channels:
        pattern, grid = channel.pattern, channel.pattern.grid
        powers = np.column_stack([pattern.parts, pattern.power])[:, -len(names) :]
        table = np.column_stack(
            [
                np.round(grid.theta_deg, 7),
                np.round(grid.phi_deg, 7),
                np.round(np.maximum(pattern.quantity.levels(powers), -400), 5),
            ]
        )
        table[:, 2:][powers == 0] = pattern.quantity.levels(np.zeros(1))[0]
        lead = [round(pattern.frequency_hz or 0)] * with_frequency
        for index in np.flatnonzero(pattern.measured).tolist():
            weight = "" if channel.weights is None else float(f"{channel.weights[index]:.10g}")
            yield [*lead, *table[index].tolist(), weight, *["yes"] * simulated]
