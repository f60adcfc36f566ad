"""Visits to one direction, which reveal a device that has drifted or died."""

import math
import statistics

from drivers.faults import InstrumentFault
from harness.acquisition.sampler import Sampler
from harness.runfolder.history import Check
from harness.runfolder.setup import Reference
from harness.sphere.directions import Direction, decibels, linear

SILENT_DB = -10.0
_STRONG_DB = -15.0  # relative to the strongest direction; a weaker one may be in a null, or in the noise
_AGREES_DB = 3.0
_NOTHING = 1e-30


class ReferenceWatch:
    def __init__(self, settings: Reference, sampler: Sampler) -> None:
        self._settings, self._sampler, self._history = settings, sampler, sampler.history
        self._frequency_hz = sampler.scan.frequencies_hz[0]

    def _start(self) -> Check | None:
        checks = self._history.checks
        return next((c for c in checks if c.scan == self._sampler.number and c.outcome == "start"), None)

    def _measured(self) -> dict[Direction, float]:
        """Each whole direction's power, earliest first."""
        sampler = self._sampler
        spots = (spot for spot in self._history.values if spot[:2] == (sampler.number, self._frequency_hz))
        powers = {
            at: sampler.stored_power(self._frequency_hz, at)
            for at in dict.fromkeys(s.direction for s in spots)
        }
        return {direction: power for direction, power in powers.items() if power is not None}

    def _visit(self, direction: Direction, repeats: int) -> tuple[float, float | None]:
        sampler = self._sampler
        totals = [_NOTHING] * repeats
        for spot in sampler.both_spots(self._frequency_hz, direction):
            for repeat in range(repeats):
                totals[repeat] += sampler.take(spot, "reference").power(sampler.scan, spot)
        return statistics.fmean(totals), statistics.stdev(map(decibels, totals)) if repeats > 1 else None

    def check(self, at_end: bool, accept_drift: bool = False) -> None:
        """The first call sets the baseline. A later one raises if readings should not go on being added."""
        sampler, start = self._sampler, self._start()
        direction, before = self._settings.direction, 0.0
        if start:
            candidates = [(start.direction, start.power), *self._measured().items()]
            strong = linear(_STRONG_DB) * max(power for _, power in candidates)
            direction, before = next(candidate for candidate in candidates if candidate[1] >= strong)
        repeats = 1 if sampler.scan.sensitivity or (start and not at_end) else self._settings.repeats
        power, spread_db = self._visit(direction, repeats)
        change_db = decibels(power / max(before, _NOTHING)) if start else 0.0
        spreads_db = [
            spread for spread in (start and start.spread_db, spread_db) if spread and change_db > SILENT_DB
        ]
        scatter_db = 3 * math.sqrt(2 * statistics.fmean([spread**2 for spread in spreads_db or [0]]))
        step_db = sampler.scan.sensitivity.step_db if sampler.scan.sensitivity else 0.0
        if not start:
            outcome = "start"
        elif abs(change_db) <= self._settings.limit_db + scatter_db + step_db:
            outcome = "steady"
        elif accept_drift or (at_end and change_db > SILENT_DB):
            outcome = "drifted"
        else:
            outcome = "silent" if change_db <= SILENT_DB else "refused"
        sampler.journal.write(
            "check",
            scan=sampler.number,
            theta_deg=direction[0],
            phi_deg=direction[1],
            power=power,
            change_db=change_db,
            spread_db=spread_db,
            repeats=repeats,
            outcome=outcome,
        )
        if outcome in ("silent", "refused"):
            what = "has gone silent" if outcome == "silent" else "has changed"
            raise InstrumentFault(
                "the device",
                f"it {what}: theta {direction[0]:g}, "
                f"phi {direction[1]:g} is {change_db:+.1f} dB from what it was. "
                "Check its battery, its transmitter and its mounting. "
                "To go on regardless, resume with --accept-drift",
            )

    def retake_suspects(self) -> None:
        """After a silent device is revived: measures backwards until a strong reading proves to have been
        sound.
        """
        sampler, history = self._sampler, self._history
        suspects = [spot for spot in history.suspects if spot.scan == sampler.number]
        if not suspects:
            return
        strong = linear(_STRONG_DB) * max(history.values[spot].power(sampler.scan, spot) for spot in suspects)
        for spot in reversed(suspects):
            before = history.values[spot].power(sampler.scan, spot)
            searched = spot.direction in history.searched.get(spot[:2], ())
            now = sampler.take(spot, "search" if searched else "grid").power(sampler.scan, spot)
            if before >= strong > 0 and abs(decibels(now / before)) <= _AGREES_DB:
                break
        sampler.journal.write("recovered")
