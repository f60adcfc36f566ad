"""The results of a user's own samples, by the same path as a run's."""

from dataclasses import replace

import numpy as np

from harness.formats.pattern_files import place_samples
from harness.formats.pattern_samples import ReadOptions, Samples
from harness.measures.pattern import Evidence, MeasuredPattern
from harness.quantities import QUANTITIES
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.bands import WHOLE_SPHERE
from harness.sphere.directions import mean_spacing_deg

_TOTAL_OF = {"eirp": "trp", "eis": "trs", "gain": "efficiency"}
_SUSPECT_SILENCE = 0.1
_SUSPECT_SPIKE = 10**1.5
_COARSEST_USUAL_DEG = 45.0


def pattern_of(
    samples: Samples, options: ReadOptions, measurement: Measurement
) -> tuple[MeasuredPattern, Measurement]:
    """Raises SphereError if the samples make no sphere."""
    placed = place_samples(samples, options)
    grid, measured, warnings = placed.grid, placed.measured, [*samples.warnings, *placed.warnings]
    second, first = np.sort(np.nansum(placed.values, axis=1))[-2:]
    if first > _SUSPECT_SPIKE * second:
        warnings.append(
            "One direction is over 15 dB beyond all others. "
            "If its level is only a placeholder, the total is wrong"
        )
    if (silent := np.mean(placed.values[measured].sum(axis=1) == 0)) > _SUSPECT_SILENCE:
        warnings.append(
            f"{silent:.0%} of the directions have no power at all. "
            "If they were not measured, the total is wrong"
        )
    low_deg, high_deg = grid.theta_deg[measured].min(), grid.theta_deg[measured].max()
    outside = (grid.theta_deg < low_deg) | (grid.theta_deg > high_deg)
    in_band = (grid.theta_deg >= measurement.band[0]) & (grid.theta_deg <= measurement.band[1])
    if np.any(outside & in_band):
        warnings.append(
            f"The samples run only from theta {low_deg:.4g} to {high_deg:.4g}; the rest was filled in "
            f"({measurement.unreachable}). If more was measured, the file is cut short"
        )
    widest_deg = 360 / grid.rings.counts.max() if grid.rings else mean_spacing_deg(len(grid))
    if widest_deg > _COARSEST_USUAL_DEG + 1e-6:
        warnings.append(
            f"The samples are {widest_deg:.0f} degrees apart: a few cuts cannot give a reliable total"
        )
    evidence = Evidence(
        stated_power=samples.stated_mw if measurement.band == WHOLE_SPHERE else None,
        hole_share=placed.hole_share,
        warnings=tuple(warnings),
    )
    pattern = MeasuredPattern(
        QUANTITIES[samples.quantity],
        samples.frequency_hz,
        grid,
        placed.values,
        measured,
        len(samples.power),
        int(measured.sum()),
        evidence=evidence,
    )
    return pattern, replace(measurement, measure=_TOTAL_OF[samples.quantity])
