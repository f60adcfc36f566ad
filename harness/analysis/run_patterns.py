"""Turns a run's journal into measured patterns, each with the evidence of its quality."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.analysis.loss_interpolation import interpolation_terms
from harness.analysis.provenance import provenance_warnings
from harness.analysis.run_evidence import ScanEvidence
from harness.measures.pattern import Evidence, MeasuredPattern
from harness.quantities import POLARISATIONS, Losses, Quantity
from harness.runfolder.history import History
from harness.runfolder.records import Note, Purpose, Retry, Voided
from harness.runfolder.resolved_plan import ResolvedPlan, Scan
from harness.runfolder.sample import SampleKey
from harness.sphere.directions import Direction, Floats, floats, unit_vectors


def run_warnings(plan: ResolvedPlan, history: History) -> Iterator[str]:
    """The warnings that belong to every result of a run: the plan's, the drivers' notes, and retries."""
    yield from provenance_warnings(history)
    yield from plan.warnings
    records = [incident.record for incident in history.incidents]
    yield from dict.fromkeys(record.text for record in records if isinstance(record, Note))
    retries = [record for record in records if isinstance(record, Retry)]
    if retries:
        yield f"{len(retries)} transient fault(s) were retried; the first: {retries[0].text}"
    voided = [record for record in records if isinstance(record, Voided)]
    if voided:
        yield (
            f"{len(voided)} direction(s) had to be measured again, since the axes may have moved; "
            f"the first: {voided[0].text}"
        )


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
    of_scan = ScanEvidence(plan, history, number)
    evidence = Evidence(
        noise_power=noise_power,
        repeatability_db=of_scan.repeatability_db(),
        drift_db=of_scan.drift_db(),
        pointing_errors=unit_vectors(*floats(values.read_back).T) - scan.grid.vectors,
        step_db=scan.sensitivity.step_db if scan.sensitivity else None,
        bound_power=values.bound_power,
        feed_dbm=plan.feed_dbm_at(frequency_hz),
        interpolation_terms=interpolation_terms(plan, number, frequency_hz),
        journal_edits=tuple(edit.text for edit in history.edits if edit.may_affect_readings),
        warnings=(*of_scan.replacement_warnings(frequency_hz), *warnings),
        readings=of_scan.readings(frequency_hz),
        device_change=of_scan.device_change(),
        turned_by_db=of_scan.turned_by_db(),
        unrepeatable_values=of_scan.unrepeatable_values(),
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
