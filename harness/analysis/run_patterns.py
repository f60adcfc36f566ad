"""From a journal to measured patterns."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.measures.pattern import Evidence, MeasuredPattern
from harness.quantities import POLARISATIONS, Quantity
from harness.runfolder.history import History, SampleKey
from harness.runfolder.resolved_plan import ResolvedPlan, Scan
from harness.sphere.directions import Floats, floats, linear, unit_vectors

_WEAK_DBM = -60.0


def run_warnings(setup: ResolvedPlan, history: History) -> Iterator[str]:
    yield from setup.warnings
    yield from dict.fromkeys(event["text"] for event in history.events if event["event"] == "note")
    if retries := [event for event in history.events if event["event"] == "retry"]:
        yield f"{len(retries)} passing fault(s) were retried; the first: {retries[0]['text']}"


def _noise_power(setup: ResolvedPlan, history: History, number: int, frequency_hz: float) -> float | None:
    readings = [history.noise_mw.get((number, frequency_hz, name)) for name in POLARISATIONS]
    losses = (linear(setup.scans[number].path_loss[name].at(frequency_hz)) for name in POLARISATIONS)
    if not all(readings):
        return None
    return sum(statistics.fmean(map(abs, mw or ())) * loss for mw, loss in zip(readings, losses, strict=True))


def _looks_like_noise(parts: Floats, scan: Scan, frequency_hz: float) -> bool:
    received_mw = parts / [linear(scan.path_loss[name].at(frequency_hz)) for name in POLARISATIONS]
    if np.isnan(received_mw).all():
        return False
    middle_mw, high_mw = np.nanpercentile(received_mw, [50, 98])
    return bool(high_mw < linear(_WEAK_DBM) and (high_mw < 2 * middle_mw or middle_mw == 0))


def pattern_of_scan(
    setup: ResolvedPlan,
    history: History,
    number: int,
    frequency_hz: float,
    quantity: Quantity,
    warnings: tuple[str, ...],
) -> MeasuredPattern:
    scan, values = setup.scans[number], history.values
    parts, hidden = np.full((len(scan.grid), 2), np.nan), np.zeros(len(scan.grid))
    read_back = list(scan.grid.directions)
    for index in np.flatnonzero(scan.wanted).tolist():
        for column, name in enumerate(POLARISATIONS):
            spot = SampleKey(number, frequency_hz, scan.grid.directions[index], name)
            if value := values.get(spot):
                parts[index, column], read_back[index] = value.power(scan, spot), value.read_back
                hidden[index] += value.power_at_most(scan, spot) if value.bound else 0
    searched = {}
    for direction in history.searched.get((number, frequency_hz), ()):
        spots = [SampleKey(number, frequency_hz, direction, name) for name in POLARISATIONS]
        if all(spot in values for spot in spots):
            searched[direction] = sum(values[spot].power(scan, spot) for spot in spots)

    checks = [check for check in history.checks if check.scan == number]
    later = [check for check in checks if check.outcome in ("steady", "drifted")]
    variances = [
        check.spread_db**2
        for check in checks
        if check.spread_db is not None and check.outcome in ("start", "steady")
    ]
    doubts = [
        f"The device drifted: the reference direction changed by {check.change_db:+.2f} dB during the run"
        for check in later
        if check.outcome == "drifted"
    ]
    if any(spot.scan == number for spot in history.suspects):
        doubts.append("The device went silent at some point, so the last readings may be of nothing")
    noise_power = _noise_power(setup, history, number, frequency_hz)
    if noise_power is None and scan.quantity == "eirp" and _looks_like_noise(parts, scan, frequency_hz):
        warnings += (
            "Every reading is much the same and very weak, as a receiver's noise is. "
            "Is the device transmitting?",
        )
    evidence = Evidence(
        noise_power=noise_power,
        repeatability_db=math.sqrt(statistics.fmean(variances)) if variances else None,
        drift_db=max((abs(check.change_db) for check in later), default=None),
        pointing_errors=unit_vectors(*floats(read_back).T) - scan.grid.vectors,
        step_db=scan.sensitivity.step_db if scan.sensitivity else None,
        bound_power=hidden,
        feed_dbm=setup.feed_dbm,
        warnings=warnings,
        doubts=tuple(doubts[-1:]),
    )
    readings = history.readings[number, frequency_hz, "grid"]
    if quantity.needs_feed:
        feed_mw = linear(setup.feed_dbm or 0)
        parts = parts / feed_mw
        evidence = replace(evidence, noise_power=noise_power and noise_power / feed_mw)
    return MeasuredPattern(
        quantity,
        frequency_hz,
        scan.grid,
        parts,
        scan.reachable,
        readings,
        len(scan.directions),
        searched,
        history.readings[number, frequency_hz, "search"],
        evidence,
    )
