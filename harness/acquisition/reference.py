"""Visits to one direction, which reveal a device that has drifted or died."""

import math
import statistics
from collections.abc import Sequence

from drivers.faults import InstrumentFault
from harness.acquisition.sampler import Sampler
from harness.quantities import POLARISATIONS
from harness.runfolder.history import DriftCheck, SampleKey
from harness.runfolder.resolved_plan import Reference
from harness.sphere.directions import Direction, decibels, linear

SILENT_DB = -10.0
_STRONG_DB = -15.0  # relative to the strongest direction; a weaker one may be in a null, or in the noise
_WEAK_DB = -25.0
_AGREES_DB = 3.0
_NOTHING = 1e-30


class ReferenceWatch:
    def __init__(self, settings: Reference, sampler: Sampler, accept_drift: bool) -> None:
        self._settings, self._sampler, self._history = settings, sampler, sampler.history
        self._accept_drift = accept_drift

    def _start(self) -> DriftCheck | None:
        checks = self._history.checks
        return next((c for c in checks if c.scan == self._sampler.number and c.outcome == "start"), None)

    def _own_spots(self) -> list[SampleKey]:
        return [spot for spot in self._history.values if spot.scan == self._sampler.number]

    def _stored(self, spot: SampleKey) -> float:
        return self._history.values[spot].power(self._sampler.scan, spot)

    def _baseline(self, frequency_hz: float, polarisations: Sequence[str]) -> tuple[Direction, float] | None:
        """The reference direction if it is strong; else the earliest direction that is."""
        powers: dict[Direction, list[float]] = {self._settings.direction: []}
        for spot in self._own_spots():
            if spot.frequency_hz == frequency_hz and spot.polarisation in polarisations:
                powers.setdefault(spot.direction, []).append(self._stored(spot))
        candidates = [(at, sum(parts)) for at, parts in powers.items() if len(parts) == len(polarisations)]
        start = self._start()
        if start and len(polarisations) == 2 and frequency_hz == self._sampler.scan.frequencies_hz[0]:
            candidates.insert(0, (start.direction, start.power))
        strong = linear(_STRONG_DB) * max((power for _, power in candidates), default=0)
        return next((candidate for candidate in candidates if candidate[1] >= strong), None)

    def _visit(self, spots: Sequence[SampleKey], repeats: int) -> tuple[float, float | None]:
        sampler = self._sampler
        totals = [_NOTHING] * (1 if sampler.scan.sensitivity else repeats)
        for spot in spots:
            for repeat in range(len(totals)):
                totals[repeat] += sampler.take(spot, "reference").power(sampler.scan, spot)
        return statistics.fmean(totals), statistics.stdev(map(decibels, totals)) if len(totals) > 1 else None

    def _record(
        self, spot: SampleKey, power: float, change_db: float, spread_db: float | None, outcome: str
    ) -> None:
        where = {key: value for key, value in spot.as_record().items() if key != "polarisation"}
        self._sampler.journal.write(
            "check", **where, power=power, change_db=change_db, spread_db=spread_db, outcome=outcome
        )

    def _compare(
        self, frequency_hz: float, polarisations: Sequence[str], repeats: int, resuming: bool
    ) -> float:
        """Returns the change in dB. Raises if readings should not go on being added."""
        sampler, start = self._sampler, self._start()
        if (baseline := self._baseline(frequency_hz, polarisations)) is None:
            return 0.0
        spots = [
            spot
            for spot in sampler.both_spots(frequency_hz, baseline[0])
            if spot.polarisation in polarisations
        ]
        power, spread_db = self._visit(spots, repeats)
        change_db = decibels(power / max(baseline[1], _NOTHING))
        silent = change_db <= SILENT_DB
        spreads_db = [spread for spread in (start and start.spread_db, spread_db) if spread and not silent]
        scatter_db = 3 * math.sqrt(2 * statistics.fmean([spread**2 for spread in spreads_db or [0]]))
        step_db = sampler.scan.sensitivity.step_db if sampler.scan.sensitivity else 0.0
        if abs(change_db) <= self._settings.limit_db + scatter_db + step_db:
            outcome = "steady"
        elif self._accept_drift or not (resuming or silent):
            outcome = "drifted"
        else:
            outcome = "silent" if silent else "refused"
        self._record(spots[0], power, change_db, spread_db, outcome)
        if outcome in ("silent", "refused"):
            raise InstrumentFault(
                "the device",
                f"it has {'gone silent' if silent else 'changed'}: "
                f"theta {baseline[0][0]:g}, phi {baseline[0][1]:g} is "
                f"{change_db:+.1f} dB from what it was. Check its battery, its transmitter and its mounting. "
                "To go on regardless, resume with --accept-drift",
            )
        return change_db

    def begin(self) -> None:
        """Sets the baseline; or, on resuming, checks against it and mends what a silent device spoilt."""
        sampler, frequency_hz = self._sampler, self._sampler.scan.frequencies_hz[0]
        if self._start() is None:
            spots = sampler.both_spots(frequency_hz, self._settings.direction)
            power, spread_db = self._visit(spots, self._settings.repeats)
            self._record(spots[0], power, 0.0, spread_db, "start")
        elif self._compare(frequency_hz, POLARISATIONS, 1, resuming=True) > SILENT_DB:
            self._doubt_a_weak_ending()
            self._retake_suspects()

    def before_retuning(self, frequency_hz: float, polarisations: Sequence[str]) -> None:
        """Retuning keys the device afresh, which would hide that it had stopped."""
        self._compare(frequency_hz, polarisations, 1, resuming=False)

    def end(self) -> None:
        spots = self._own_spots()
        self._compare(spots[-1].frequency_hz, POLARISATIONS, self._settings.repeats, resuming=False)

    def _doubt_a_weak_ending(self) -> None:
        """The device may have died before the run stopped, and have been revived since."""
        spots = self._own_spots()
        strongest = max(map(self._stored, spots), default=0)
        if (
            len(spots) < 2
            or self._history.suspects
            or max(map(self._stored, spots[-2:])) > linear(_WEAK_DB) * strongest
        ):
            return
        both = self._sampler.both_spots(*spots[-1][1:3])
        last = [spot for spot in both if spot in self._history.values]
        before, (power, _) = sum(map(self._stored, last)), self._visit(last, 1)
        if power > linear(-SILENT_DB) * before + _NOTHING:
            self._record(last[0], power, decibels(max(before, _NOTHING) / power), None, "silent")

    def _retake_suspects(self) -> None:
        """Measures backwards until a strong reading proves to have been sound."""
        sampler, history = self._sampler, self._history
        suspects = [spot for spot in history.suspects if spot.scan == sampler.number]
        if not suspects:
            return
        strong = linear(_STRONG_DB) * max(map(self._stored, suspects))
        for spot in reversed(suspects):
            before = self._stored(spot)
            searched = spot.direction in history.searched.get(spot[:2], ())
            now = sampler.take(spot, "search" if searched else "grid").power(sampler.scan, spot)
            if before >= strong > 0 and abs(decibels(now / before)) <= _AGREES_DB:
                break
        sampler.journal.write("recovered")
