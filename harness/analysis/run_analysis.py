"""A run folder's results: a pure function of its set-up and its journal."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.analysis.evaluation import evaluate
from harness.analysis.outcome import Outcome, conclude
from harness.analysis.pattern import Evidence, MeasuredPattern
from harness.analysis.results import Result
from harness.formats.path_loss import POLARISATIONS
from harness.runfolder.history import History, SampleKey
from harness.runfolder.resolved_plan import ResolvedPlan, Scan
from harness.sphere.directions import Floats, floats, linear, unit_vectors, wavelengths

_EVENTS_SHOWN = 200
_WEAK_DBM = -60.0


def _run_warnings(setup: ResolvedPlan, history: History) -> Iterator[str]:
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


def _as_gain(pattern: MeasuredPattern, feed_dbm: float) -> MeasuredPattern:
    feed_mw, noise = linear(feed_dbm), pattern.evidence.noise_power
    evidence = replace(pattern.evidence, noise_power=noise and noise / feed_mw)
    return replace(pattern, quantity="gain", parts=pattern.parts / feed_mw, evidence=evidence)


def _pattern(
    setup: ResolvedPlan, history: History, number: int, frequency_hz: float, warnings: tuple[str, ...]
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
    return MeasuredPattern(
        scan.quantity,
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


def _record(setup: ResolvedPlan, history: History) -> dict[str, list[tuple[str, str]]]:
    def span(levels_db: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{level_db:.2f}" for level_db in (min(levels_db), max(levels_db))))

    calibration = {
        f"{scan.quantity.upper()}, {name} path loss": span([curve.at(hz) for hz in scan.frequencies_hz])
        + f" dB, from {curve.source}"
        for scan in setup.scans
        for name, curve in scan.path_loss.items()
    }
    events = [
        (f"{event['event']}, sitting {event['session']}, {event['clock_s']:.0f} s in", event["text"])
        for event in history.events
    ]
    stopped = {event["session"] for event in history.events if event["event"] == "stopped"}
    events += [
        (f"sitting {n}", "ended without warning, as by a crash or a power cut")
        for n in range(1, len(history.sessions))
        if n not in stopped
    ]
    if history.dropped_calls:
        events.insert(0, ("dropped calls", str(history.dropped_calls)))
    if len(events) > _EVENTS_SHOWN:
        events[_EVENTS_SHOWN:] = [("more", f"{len(events) - _EVENTS_SHOWN} more are in journal.jsonl")]
    return {
        "Instruments": list(history.identities.items()),
        "Calibration": list(calibration.items()),
        "Times": [
            (f"sitting {number}", f"began {session['time']}, took {session['clock_s']:.0f} s of chamber time")
            for number, session in enumerate(history.sessions, 1)
        ],
        "Reference direction": [
            (
                f"scan {check.scan + 1}, theta {check.direction[0]:g}, phi {check.direction[1]:g}",
                f"{check.outcome}, {check.change_db:+.3f} dB",
            )
            for check in history.checks[:_EVENTS_SHOWN]
        ],
        "Retries and stops": events or [("none", "")],
        "Measured with": [
            ("software", text) for text in dict.fromkeys(str(s.get("versions")) for s in history.sessions)
        ],
    }


def analyse_run(setup: ResolvedPlan, history: History, folder: Path) -> Outcome:
    warnings = tuple(_run_warnings(setup, history))
    patterns = {
        (number, frequency_hz): _pattern(setup, history, number, frequency_hz, warnings)
        for number, scan in enumerate(setup.scans)
        for frequency_hz in scan.frequencies_hz
    }

    def whole(number: int, frequency_hz: float) -> bool:
        return bool(patterns[number, frequency_hz].measured[setup.scans[number].wanted].all())

    complete = all(number in history.finished_scans and whole(number, hz) for number, hz in patterns)
    groups = [
        [
            evaluate(
                _as_gain(patterns[measurement.scan, hz], setup.feed_dbm or 0)
                if measurement.measure == "efficiency"
                else patterns[measurement.scan, hz],
                measurement,
                setup.size_m and wavelengths(setup.size_m, hz),
                setup.decision,
                finished=whole(measurement.scan, hz)
                and (
                    measurement.scan in history.finished_scans or not (measurement.search or history.suspects)
                ),
            )
            for hz in measurement.frequencies_hz
        ]
        for measurement in setup.measurements
    ]
    blank = Result(
        setup.name,
        "complete" if complete else "incomplete",
        setup.simulated,
        None,
        setup.decision,
        [],
        [],
        chamber_time_s=history.chamber_time_s,
        retries=sum(event["event"] == "retry" for event in history.events),
        folder=folder,
    )
    return Outcome(
        *conclude(blank, groups), _record(setup, history), {"Plan": setup.plan, "Bench": setup.bench}
    )
