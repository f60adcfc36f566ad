"""Turns a run's journal into measured patterns, each with the evidence of its quality."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.analysis.loss_interpolation import interpolation_terms
from harness.analysis.provenance import provenance_warnings
from harness.measures.pattern import Evidence, MeasuredPattern
from harness.quantities import EIRP, POLARISATIONS, Losses, Quantity
from harness.runfolder.history import History
from harness.runfolder.records import DriftCheck, DriftOutcome, Note, Purpose, Retry
from harness.runfolder.resolved_plan import ResolvedPlan, Scan
from harness.runfolder.sample import SampleKey
from harness.sphere.directions import Direction, Floats, floats, linear, unit_vectors

# A judgement: readings look like a receiver's noise if nearly all are under this level at the receiver,
# and within this ratio of their median.
_NOISE_LIKE_DBM = -60.0
_NOISE_LIKE_RATIO = 2.0
_NEARLY_ALL_PERCENTILE = 98

_LOOKS_LIKE_NOISE = (
    "Every reading is much the same and very weak, as a receiver's noise is. Is the device transmitting?"
)


def run_warnings(plan: ResolvedPlan, history: History) -> Iterator[str]:
    """The warnings that belong to every result of a run: the plan's, the drivers' notes, and retries."""
    yield from provenance_warnings(history)
    yield from plan.warnings
    records = [incident.record for incident in history.incidents]
    yield from dict.fromkeys(record.text for record in records if isinstance(record, Note))
    retries = [record for record in records if isinstance(record, Retry)]
    if retries:
        yield f"{len(retries)} transient fault(s) were retried; the first: {retries[0].text}"


@dataclass(frozen=True)
class _GridValues:
    """A scan's values at one frequency, with a row for each point of its grid."""

    parts: Floats  # the power in each polarisation; NaN where nothing was measured
    bound_power: Floats  # the most that there could be where a value is only a bound
    read_back: list[Direction]  # the point's own direction where nothing was measured


def _grid_values(
    scan: Scan,
    history: History,
    number: int,
    frequency_hz: float,
    quantity: Quantity,
    losses: dict[str, Losses],
) -> _GridValues:
    parts = np.full((len(scan.grid), len(POLARISATIONS)), np.nan)
    bound_power = np.zeros(len(scan.grid))
    read_back = list(scan.grid.directions)
    for point in np.flatnonzero(scan.wanted).tolist():
        for column, polarisation in enumerate(POLARISATIONS):
            key = SampleKey(number, frequency_hz, scan.grid.directions[point], polarisation)
            sample = history.values.get(key)
            if sample is None:
                continue
            parts[point, column] = sample.power_as(quantity, losses[polarisation])
            read_back[point] = sample.read_back
            if sample.bound:
                bound_power[point] += sample.power_at_most(quantity, losses[polarisation])
    return _GridValues(parts, bound_power, read_back)


def _searched_power(
    history: History, number: int, frequency_hz: float, quantity: Quantity, losses: dict[str, Losses]
) -> dict[Direction, float]:
    """The total power in each direction where a beam-peak search has measured both polarisations."""
    searched = {}
    for direction in history.searched.get((number, frequency_hz), ()):
        keys = [SampleKey(number, frequency_hz, direction, polarisation) for polarisation in POLARISATIONS]
        if all(key in history.values for key in keys):
            searched[direction] = sum(
                history.values[key].power_as(quantity, losses[key.polarisation]) for key in keys
            )
    return searched


def _noise_power(
    history: History, number: int, frequency_hz: float, quantity: Quantity, losses: dict[str, Losses]
) -> float | None:
    """What a silent device would seem to radiate in both polarisations, if the noise floor was read."""
    total = 0.0
    for polarisation in POLARISATIONS:
        readings_mw = history.noise_mw.get((number, frequency_hz, polarisation))
        if not readings_mw:
            return None
        # A zeroed sensor's noise reads either side of zero watts.
        mean_mw = statistics.fmean(abs(reading_mw) for reading_mw in readings_mw)
        total += quantity.power_of_reading(mean_mw, losses[polarisation])
    return total


def _looks_like_noise(parts: Floats, quantity: Quantity, losses: dict[str, Losses]) -> bool:
    """Whether the receiver's readings were all weak and much the same."""
    power_per_mw = [quantity.power_of_reading(1.0, losses[polarisation]) for polarisation in POLARISATIONS]
    received_mw = parts / power_per_mw
    if np.isnan(received_mw).all():
        return False
    median_mw, high_mw = np.nanpercentile(received_mw, [50, _NEARLY_ALL_PERCENTILE])
    is_weak = high_mw < linear(_NOISE_LIKE_DBM)
    is_flat = high_mw < _NOISE_LIKE_RATIO * median_mw or median_mw == 0
    return bool(is_weak and is_flat)


def _repeatability_db(checks: list[DriftCheck]) -> float | None:
    """The pooled standard deviation of repeated readings, from the visits that found the device steady."""
    variances = [
        check.spread_db**2
        for check in checks
        if check.spread_db is not None and check.outcome in (DriftOutcome.START, DriftOutcome.STEADY)
    ]
    if not variances:
        return None
    return math.sqrt(statistics.fmean(variances))


def _drift_db(checks: list[DriftCheck]) -> float | None:
    """The largest change at the reference direction, among the visits after which the run went on."""
    changes_db = [
        abs(check.change_db)
        for check in checks
        if check.outcome in (DriftOutcome.STEADY, DriftOutcome.DRIFTED)
    ]
    return max(changes_db, default=None)


def _device_doubts(history: History, number: int, checks: list[DriftCheck]) -> tuple[str, ...]:
    """The gravest thing that the drift checks found: a silent device, or else the latest drift."""
    if any(key.scan == number for key in history.suspects):
        return ("The device went silent at some point, so the last readings may be of nothing",)
    drifted = [check for check in checks if check.outcome is DriftOutcome.DRIFTED]
    if drifted:
        change_db = drifted[-1].change_db
        return (f"The device drifted: the reference direction changed by {change_db:+.2f} dB during the run",)
    return ()


def pattern_of_scan(
    plan: ResolvedPlan,
    history: History,
    number: int,
    frequency_hz: float,
    quantity: Quantity,
    warnings: tuple[str, ...],
) -> MeasuredPattern:
    """The pattern of `quantity` that the plan's scan `number` has measured so far at one frequency."""
    scan = plan.scans[number]
    losses = plan.losses(number, frequency_hz)
    values = _grid_values(scan, history, number, frequency_hz, quantity, losses)
    parts = values.parts
    noise_power = _noise_power(history, number, frequency_hz, quantity, losses)
    if noise_power is None and scan.quantity == EIRP.name and _looks_like_noise(parts, quantity, losses):
        warnings = (*warnings, _LOOKS_LIKE_NOISE)

    checks = [check for check in history.checks if check.scan == number]
    evidence = Evidence(
        noise_power=noise_power,
        repeatability_db=_repeatability_db(checks),
        drift_db=_drift_db(checks),
        pointing_errors=unit_vectors(*floats(values.read_back).T) - scan.grid.vectors,
        step_db=scan.sensitivity.step_db if scan.sensitivity else None,
        bound_power=values.bound_power,
        feed_dbm=plan.feed_dbm_at(frequency_hz),
        interpolation_terms=interpolation_terms(plan, number, frequency_hz),
        journal_edits=tuple(edit.text for edit in history.edits if edit.may_affect_readings),
        warnings=warnings,
        doubts=_device_doubts(history, number, checks),
    )
    return MeasuredPattern(
        quantity=quantity,
        frequency_hz=frequency_hz,
        grid=scan.grid,
        parts=parts,
        reachable=scan.reachable,
        readings=history.readings[number, frequency_hz, Purpose.GRID],
        planned_points=len(scan.directions),
        searched=_searched_power(history, number, frequency_hz, quantity, losses),
        search_readings=history.readings[number, frequency_hz, Purpose.SEARCH],
        evidence=evidence,
    )
