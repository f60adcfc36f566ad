"""A measured pattern, and what else its run can tell of its quality. Runs and files both become this."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from harness.quantities import Quantity
from harness.sphere.directions import Direction, Floats, Mask
from harness.sphere.grid import Grid


@dataclass(frozen=True, eq=False)
class Evidence:
    noise_power: float | None = None  # what a silent device would seem to radiate, in both polarisations
    repeatability_db: float | None = None
    drift_db: float | None = None
    pointing_errors: Floats | None = None  # for each point, from the direction meant to that read back
    step_db: float | None = None
    bound_power: Floats | None = None  # the most that could hide where the tester's level ran out
    hole_share: float = 0.0
    feed_dbm: float | None = None
    stated_power: float | None = None
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # warnings so grave that no verdict can be a pass


@dataclass(frozen=True, eq=False)
class MeasuredPattern:
    """`parts` is linear: mW, 1/mW for sensitivity, or a ratio for gain.

    It has a column for each polarisation, or one for their sum, and NaN where nothing was measured.
    """

    quantity: Quantity
    frequency_hz: float | None
    grid: Grid
    parts: Floats
    reachable: Mask
    readings: int
    planned_points: int
    searched: dict[Direction, float] = field(default_factory=dict)
    search_readings: int = 0
    evidence: Evidence = field(default_factory=Evidence)

    @cached_property
    def measured(self) -> Mask:
        return np.asarray(~np.isnan(self.parts).any(axis=1))

    @cached_property
    def power(self) -> Floats:
        """Both polarisations; zero where nothing was measured."""
        return np.where(self.measured, self.parts.sum(axis=1), 0.0)
