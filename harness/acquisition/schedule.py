"""The order in which a scan takes its points, polarisations and frequencies, and how long that takes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from drivers.roles import Positioner
from harness.acquisition.route import shortest_order
from harness.config.bench import Bench
from harness.config.geometry import axis_angles
from harness.quantities import POLARISATIONS
from harness.runfolder.history import SampleKey
from harness.runfolder.resolved_plan import ResolvedPlan, Scan
from harness.sphere.directions import Direction, floats, mean_spacing_deg
from harness.sphere.peak_search import TYPICAL_SEARCH_POINTS

NOISE_READINGS = 2
_TYPICAL_THROUGHPUTS = 3.7

# Outermost first. None throws the switch more than once at a stop.
_PER_STOP = (("point", "polarisation", "frequency"), ("polarisation", "point", "frequency"))
_PER_SPHERE = (
    ("frequency", "point", "polarisation"),
    ("frequency", "polarisation", "point"),
    ("polarisation", "frequency", "point"),
)


class _Timing:
    def __init__(self, setup: ResolvedPlan, scan: Scan, bench: Bench) -> None:
        self._bench, self._positioner = bench, bench.positioner
        settings: dict[str, Any] = {name: one.settings for name, one in bench.instruments.items()}

        def step_s(name: str | None, key: str) -> float:
            found = settings.get(name or "")
            return float(getattr(found, key, 0.0) + getattr(found, "operator_time", 0.0))

        source = "tester" if scan.sensitivity else bench.source_name(setup.feed_dbm is not None)
        self.retune_s = step_s(source, "retune")
        self.reads_noise = not scan.sensitivity and source is not None and settings[source].driver != "manual"
        if scan.sensitivity:
            tester = settings["tester"]
            self.value_s = _TYPICAL_THROUGHPUTS * (scan.sensitivity.subframes * tester.subframe_time + 0.025)
        else:
            self.value_s = (
                sum(step_s(bench.receiver_name(name), "reading_time") for name in POLARISATIONS) / 2
            )
        if probe := self._positioner.probe:
            self.throw_s = self._move_s([abs(probe.theta - probe.phi) / probe.speed])
        else:
            uses_switch = scan.sensitivity or "receiver" in settings
            self.throw_s = step_s("switch", "settle") if uses_switch else 0.0

    def axis_times_s(self, direction: Direction | None) -> tuple[float, float]:
        """With no direction: where the axes are taken to start, at zero or the limit nearest it."""
        theta, phi = self._positioner.theta, self._positioner.phi
        angles = direction and axis_angles(self._positioner, direction)
        if not angles:
            angles = {name: min(max(0.0, axis.min), axis.max) for name, axis in self._positioner.axes.items()}
        return angles["theta"] / theta.speed, angles["phi"] / phi.speed

    def _move_s(self, axis_s: Sequence[float]) -> float:
        driver = self._bench.instruments["positioner"].driver
        assert issubclass(driver, Positioner)
        moved = sum(time_s > 1e-6 for time_s in axis_s)
        return (
            driver.move_time_s(self._positioner, max(axis_s), moved) + self._positioner.settle
            if moved
            else 0.0
        )

    def path_s(self, directions: Sequence[Direction | None]) -> float:
        steps = np.abs(np.diff(floats([self.axis_times_s(direction) for direction in directions]), axis=0))
        return sum(map(self._move_s, steps.tolist()))


def _to_and_fro(sizes: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every combination, changing one index at a time."""
    if not sizes:
        yield ()
        return
    for number, outer in enumerate(_to_and_fro(sizes[:-1])):
        for index in range(sizes[-1])[:: -1 if number % 2 else 1]:
            yield (*outer, index)


@dataclass(frozen=True)
class Schedule:
    scan: int
    route: list[Direction]
    frequencies_hz: tuple[float, ...]
    nesting: tuple[str, ...]
    estimated_s: float
    ends_at: Direction

    @property
    def sphere_by_sphere(self) -> bool:
        return self.nesting[-1] != "frequency"

    def __len__(self) -> int:
        return 2 * len(self.route) * len(self.frequencies_hz)

    def spots(self) -> Iterator[SampleKey]:
        sizes = {"point": len(self.route), "polarisation": 2, "frequency": len(self.frequencies_hz)}
        point, polarisation, frequency = map(self.nesting.index, sizes)
        for at in _to_and_fro([sizes[name] for name in self.nesting]):
            yield SampleKey(
                self.scan,
                self.frequencies_hz[at[frequency]],
                self.route[at[point]],
                POLARISATIONS[at[polarisation]],
            )


def _route(setup: ResolvedPlan, scan: Scan, timing: _Timing) -> list[Direction]:
    if setup.route == "cut-by-cut":
        return sorted(scan.directions)
    times_s = floats([timing.axis_times_s(direction) for direction in scan.directions])
    route = [scan.directions[index] for index in shortest_order(times_s)]
    start = setup.reference.direction if setup.reference else None
    return min(route, route[::-1], key=lambda way: round(timing.path_s([start, way[0]]), 6))


def _schedule(setup: ResolvedPlan, number: int, bench: Bench, begins_at: Direction | None) -> Schedule:
    scan, timing = setup.scans[number], _Timing(setup, setup.scans[number], bench)
    route, frequencies = _route(setup, scan, timing), len(scan.frequencies_hz)
    sizes = {"point": len(route), "polarisation": 2, "frequency": frequencies}
    sweep_s = {
        "point": timing.path_s(route),
        "polarisation": timing.throw_s,
        "frequency": timing.retune_s * (frequencies - 1),
    }

    def passes(nesting: Sequence[str], name: str) -> int:
        return math.prod(sizes[outer] for outer in nesting[: nesting.index(name)])

    def changes_s(nesting: Sequence[str]) -> float:
        total_s = sum(passes(nesting, name) * sweep_s[name] for name in nesting)
        if setup.reference and nesting[-1] != "frequency":  # a visit to it before each retuning
            from_either_end = nesting[1] == "point" or nesting[0] == "polarisation"
            ends = [route[-1], route[0]] if from_either_end else [route[0]]
            trip_s = sum(2 * timing.path_s([end, setup.reference.direction]) for end in ends) / len(ends)
            visit_s = timing.value_s + (timing.value_s + timing.throw_s) * (nesting[0] == "frequency")
            total_s += passes(nesting, "frequency") * (frequencies - 1) * (trip_s + visit_s)
        return total_s

    allowed = {"per-stop": _PER_STOP, "per-sphere": _PER_SPHERE}.get(setup.sweep, _PER_STOP + _PER_SPHERE)
    nesting = min(allowed, key=lambda nesting: round(changes_s(nesting), 6))
    last = route[-1] if passes(nesting, "point") % 2 else route[0]
    total_s = (
        changes_s(nesting) + math.prod(sizes.values()) * timing.value_s + timing.retune_s + timing.throw_s
    )
    if timing.reads_noise:
        total_s += 2 * frequencies * NOISE_READINGS * timing.value_s + timing.throw_s
    if scan.search_frequencies_hz:
        step_deg = min(mean_spacing_deg(len(scan.grid)) / 2, 30)
        point_s = timing.path_s([(90, 0), (90 - step_deg, step_deg)]) + timing.throw_s + 2 * timing.value_s
        hops_s = 8 * timing.path_s([(90, 0), (60, 60)])
        total_s += len(scan.search_frequencies_hz) * (
            TYPICAL_SEARCH_POINTS * point_s + hops_s + timing.retune_s
        )
    if reference := setup.reference:
        visit_s = 2 * (1 if scan.sensitivity else reference.repeats) * timing.value_s + timing.throw_s
        total_s += 2 * visit_s
        total_s += timing.path_s([begins_at, reference.direction, route[0]]) + timing.path_s(
            [last, reference.direction]
        )
        last = reference.direction
    else:
        total_s += timing.path_s([begins_at, route[0]])
    return Schedule(number, route, scan.frequencies_hz, nesting, total_s, last)


def plan_schedules(setup: ResolvedPlan, bench: Bench) -> list[Schedule]:
    schedules: list[Schedule] = []
    for number in range(len(setup.scans)):
        schedules.append(_schedule(setup, number, bench, schedules[-1].ends_at if schedules else None))
    return schedules
