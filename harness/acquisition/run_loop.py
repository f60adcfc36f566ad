"""The run loop. It skips whatever the journal already holds, so a resumed run is the same loop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from harness.acquisition.reference import ReferenceWatch
from harness.acquisition.sampler import Sampler
from harness.acquisition.schedule import Schedule
from harness.acquisition.station import Station
from harness.config.bench import Bench
from harness.config.geometry import axis_angles
from harness.quantities import POLARISATIONS
from harness.runfolder.journal import Journal
from harness.runfolder.resolved_plan import ResolvedPlan
from harness.sphere.directions import Direction, floats, mean_spacing_deg
from harness.sphere.peak_search import TYPICAL_SEARCH_POINTS, search_peak

_SAMPLES_TO_TRUST_PACE = 20


@dataclass(frozen=True)
class Progress:
    done: int
    total: int  # a beam-peak search's share is a guess
    remaining_s: float


def instruments_needed(setup: ResolvedPlan, bench: Bench) -> list[str]:
    """Only these are opened, so one bench file serves plans that leave some of its instruments off."""
    names = ["positioner", "switch"]
    if any(scan.quantity == "eirp" for scan in setup.scans):
        names += [
            *map(bench.receiver_name, POLARISATIONS),
            bench.source_name(setup.feed_dbm is not None) or "",
        ]
    if any(scan.quantity == "eis" for scan in setup.scans):
        names.append("tester")
    return [name for name in bench.instruments if name in names]


class RunLoop:
    def __init__(
        self,
        setup: ResolvedPlan,
        bench: Bench,
        schedules: Sequence[Schedule],
        station: Station,
        journal: Journal,
        between: Callable[[], None],
        on_progress: Callable[[Progress], None],
    ) -> None:
        self._setup, self._bench, self._schedules = setup, bench, schedules
        self._station, self._journal, self._history = station, journal, journal.history
        self._between, self._on_progress = between, on_progress
        self._counts = [
            len(schedule) + 2 * TYPICAL_SEARCH_POINTS * len(setup.scans[schedule.scan].search_frequencies_hz)
            for schedule in schedules
        ]
        self._began = station.clock.now(), self._estimated_done_s()

    def _estimated_done_s(self) -> float:
        left, done_s = len(self._history.values), 0.0
        for count, schedule in zip(self._counts, self._schedules, strict=True):
            done_s += schedule.estimated_s * min(left, count) / count
            left = max(left - count, 0)
        return done_s

    def _show_progress(self) -> None:
        total, estimated_s = sum(self._counts), sum(schedule.estimated_s for schedule in self._schedules)
        done_s, prior_s = self._estimated_done_s(), _SAMPLES_TO_TRUST_PACE * estimated_s / total + 1e-9
        spent_s, earned_s = self._station.clock.now() - self._began[0], done_s - self._began[1]
        trust = earned_s**2 / (earned_s**2 + prior_s**2)
        pace = 1 + trust * (spent_s / (earned_s + 1e-9) - 1)
        self._on_progress(
            Progress(min(len(self._history.values), total), total, (estimated_s - done_s) * pace)
        )

    def _search(self, sampler: Sampler, frequency_hz: float) -> None:
        def measure(direction: Direction) -> float | None:
            if axis_angles(self._bench.positioner, direction) is None:
                return None
            for spot in sampler.both_spots(frequency_hz, direction):
                if spot not in self._history.values:
                    sampler.take(spot, "search")
                    self._show_progress()
            return sampler.stored_power(frequency_hz, direction)

        scan = sampler.scan
        coarse = floats([sampler.stored_power(frequency_hz, direction) or 0 for direction in scan.directions])
        search_peak(scan.directions, coarse, mean_spacing_deg(len(scan.grid)), measure)

    def _scan(self, schedule: Schedule, accept_drift: bool) -> None:
        setup, scan = self._setup, self._setup.scans[schedule.scan]
        source = self._bench.source_name(setup.feed_dbm is not None)
        sampler = Sampler(schedule.scan, scan, self._station, source, self._journal, self._between)
        watch = setup.reference and ReferenceWatch(setup.reference, sampler, accept_drift)
        sampler.take_noise_floor()
        if watch:
            watch.begin()
        previous = None
        for spot in schedule.spots():
            if spot not in self._history.values:
                if (
                    watch
                    and previous
                    and schedule.sphere_by_sphere
                    and spot.frequency_hz != previous.frequency_hz
                ):
                    whole = schedule.nesting[0] == "frequency"
                    watch.before_retuning(
                        previous.frequency_hz, POLARISATIONS if whole else [previous.polarisation]
                    )
                sampler.take(spot, "grid")
                self._show_progress()
                previous = spot
        for frequency_hz in scan.search_frequencies_hz:
            self._search(sampler, frequency_hz)
        if watch:
            watch.end()
        self._journal.write("finished", scan=schedule.scan)

    def run(self, accept_drift: bool) -> None:
        self._station.attempt(lambda: None)  # every instrument answers before anything moves
        self._show_progress()
        for schedule in self._schedules:
            if schedule.scan not in self._history.finished_scans:
                self._scan(schedule, accept_drift)
        self._on_progress(Progress(len(self._history.values), len(self._history.values), 0.0))
