"""A plan and a bench, resolved into everything that a run and its analysis need."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from harness.formats.path_loss import Curve
from harness.sphere.bands import WHOLE_SPHERE, Band
from harness.sphere.directions import Direction, Mask, floats
from harness.sphere.grid import Grid
from harness.uncertainty.budget import Budget

RUN_FORMAT = 1


@dataclass(frozen=True)
class Limits:
    min: float | None = None
    max: float | None = None


@dataclass(frozen=True)
class Sensitivity:
    throughput_percent: float = 95.0
    step_db: float = 0.5
    subframes: int = 2000


@dataclass(frozen=True)
class Points:
    """A grid as it was used, so that nothing later depends on making it again."""

    description: str
    theta_deg: tuple[float, ...]
    phi_deg: tuple[float, ...]
    preferred_rule: str | None
    supplied_weights: tuple[float, ...] | None
    stand_ins: int

    @classmethod
    def of(cls, grid: Grid) -> "Points":
        weights = None if grid.supplied_weights is None else tuple(grid.supplied_weights.tolist())
        angles = tuple(grid.theta_deg.tolist()), tuple(grid.phi_deg.tolist())
        return cls(grid.description, *angles, grid.preferred_rule, weights, grid.stand_ins)


def _mask(count: int, indices: tuple[int, ...]) -> Mask:
    mask = np.ones(count, dtype=bool)
    mask[list(indices)] = False
    return mask


@dataclass(frozen=True)
class Scan:
    """One quantity on one grid. Measurements that ask for the same share it."""

    quantity: str
    points: Points
    frequencies_hz: tuple[float, ...]
    unreachable: tuple[int, ...]
    skipped: tuple[int, ...]  # unreachable, or outside every band that is wanted
    path_loss: dict[str, Curve]
    search_frequencies_hz: tuple[float, ...] = ()
    sensitivity: Sensitivity | None = None

    @cached_property
    def grid(self) -> Grid:
        points = self.points
        weights = None if points.supplied_weights is None else floats(points.supplied_weights)
        angles = floats(points.theta_deg), floats(points.phi_deg)
        return Grid(*angles, points.description, points.preferred_rule, weights, points.stand_ins)

    @cached_property
    def reachable(self) -> Mask:
        return _mask(len(self.grid), self.unreachable)

    @cached_property
    def wanted(self) -> Mask:
        return _mask(len(self.grid), self.skipped)

    @cached_property
    def directions(self) -> list[Direction]:
        return [
            direction for direction, wanted in zip(self.grid.directions, self.wanted, strict=True) if wanted
        ]


@dataclass(frozen=True)
class Measurement:
    name: str
    measure: str
    quadrature: str | None
    unreachable: str
    scan: int = 0
    frequencies_hz: tuple[float, ...] = ()
    band: Band = WHOLE_SPHERE
    percentile: float = 50.0
    search: bool = False
    eis_combining: str = "average"
    limits: Limits = Limits()
    average_limits: Limits = Limits()
    budget: Budget | None = None


@dataclass(frozen=True)
class Reference:
    direction: Direction
    limit_db: float
    repeats: int


@dataclass(frozen=True)
class ResolvedPlan:
    name: str
    simulated: bool
    scans: tuple[Scan, ...]
    measurements: tuple[Measurement, ...]
    decision: str
    route: str
    sweep: str
    reference: Reference | None
    size_m: float | None
    feed_dbm: float | None  # the power into a passive antenna
    warnings: tuple[str, ...]
    plan_path: str
    plan: dict[str, Any]
    bench: dict[str, Any]
    on_simulator: bool  # as against `simulated`, which is also true of a simulator behind sockets
    inputs: dict[str, str] = field(default_factory=dict)  # the bench's files, and their copies' names
    format: int = RUN_FORMAT
