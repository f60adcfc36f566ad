"""Results again from a run's journal, or from a user's own samples."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness.analysis.evaluation import Evaluated, evaluate
from harness.analysis.file_analysis import pattern_of
from harness.analysis.outcome import Outcome, conclude
from harness.analysis.results import MeasurementResult, Result
from harness.analysis.run_analysis import analyse_run
from harness.config.budgets import load_budget
from harness.config.integration import IntegrationSettings, ReportSettings
from harness.config.units import read_quantity
from harness.errors import InputError
from harness.formats.pattern_files import check_for_spikes, read_pattern_file, sphere_error
from harness.formats.pattern_samples import ReadOptions, Samples, level_power
from harness.formats.text import read_bytes
from harness.report.result_files import write_results
from harness.runfolder.folder import open_run
from harness.runfolder.resolved_plan import Limits, Measurement
from harness.sphere.bands import WHOLE_SPHERE
from harness.sphere.directions import SphereError, floats, wavelengths


def report_run(folder: Path, changes: ReportSettings, html: bool, tell: Callable[[str], None]) -> Outcome:
    """With any change, the files go into a folder of their own, and the run's stay as they are."""
    setup, stored = open_run(folder)
    given = changes.model_dump(exclude_none=True)
    overrides: dict[str, Any] = {
        key: load_budget(value, Path()) if key == "budget" else value
        for key, value in given.items()
        if key != "decision"
    }
    measurements = tuple(replace(measurement, **overrides) for measurement in setup.measurements)
    label = re.sub(r"[^\w.-]+", "-", "_".join(Path(value).stem for value in given.values()))[:80]
    out = folder / "reports" / label if given else folder
    try:
        outcome = analyse_run(
            replace(setup, measurements=measurements, decision=changes.decision or setup.decision),
            stored.history,
            out,
        )
    except SphereError as error:
        raise InputError.at(folder, None, str(error)) from None
    if given:
        outcome.record["Changed from the plan, for this report"] = list(given.items())
    for problem in write_results(outcome, out, html):
        tell(f"Warning: {problem}.")
    return outcome


def _measurement(settings: IntegrationSettings, quantity: str) -> Measurement:
    try:
        levels = [
            None if text is None else read_quantity(text, "efficiency" if quantity == "gain" else "power")
            for text in (settings.min, settings.max)
        ]
    except ValueError as error:
        raise InputError(f"--min or --max: {error}") from None
    return Measurement(
        "",
        "trp",
        settings.quadrature,
        settings.unreachable or "extrapolate",
        band=settings.band or WHOLE_SPHERE,
        limits=Limits(*levels),
        budget=load_budget(settings.budget, Path()) if settings.budget else None,
    )


def integrate_file(path: Path, settings: IntegrationSettings) -> Outcome:
    options, decision = settings.read_options(), settings.decision or "simple"
    found = read_pattern_file(path, options)
    measurement = _measurement(settings, found.samples[0].quantity)
    chosen = found.samples
    if settings.frequency and any(samples.frequency_hz for samples in chosen):
        chosen = [
            samples for samples in chosen if abs((samples.frequency_hz or 0) / settings.frequency - 1) < 1e-4
        ]
        if not chosen:
            known = ", ".join(f"{(samples.frequency_hz or 0) / 1e6:g}" for samples in found.samples[:20])
            raise InputError.at(
                path, None, f"the file has no pattern at {settings.frequency / 1e6:g} MHz, only at {known}"
            )
    channels: list[Evaluated] = []
    for samples in chosen:
        frequency_hz = samples.frequency_hz or settings.frequency
        if settings.size and not frequency_hz:
            raise InputError.at(
                path, None, "the file names no frequency, and --size needs one: give --frequency"
            )
        try:
            check_for_spikes(samples)
            pattern, total = pattern_of(replace(samples, frequency_hz=frequency_hz), options, measurement)
            size = wavelengths(settings.size, frequency_hz) if settings.size and frequency_hz else None
            channels.append(evaluate(pattern, total, size, decision))
        except SphereError as error:
            if error.option == "unreachable":
                seen_deg = pattern.grid.theta_deg[pattern.measured]
                span = f"{seen_deg.min():.4g},{seen_deg.max():.4g}"
                cause = f"{error}, as in --band {span}"
                if samples.theta_deg.min() < -80 and samples.theta_deg.max() < 100:
                    cause = (
                        "theta runs from -90 to 90. If it is an elevation, "
                        "say --column elevation=NAME. Otherwise " + cause
                    )
                raise InputError.at(path, int(samples.lines[-1]), cause) from None
            raise sphere_error(path, samples, error) from None
    meaning = [*found.meaning, *dict.fromkeys(channel.result.grid for channel in channels[:3])]
    blank = Result(path.name, "complete", found.simulated, None, decision, [], [], interpretation=meaning)
    record = {"Source": [("file", str(path)), ("SHA-256", hashlib.sha256(read_bytes(path)).hexdigest())]}
    return Outcome(*conclude(blank, [channels]), record)


def integrate_arrays(
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    values_db: ArrayLike,
    settings: IntegrationSettings,
    size_wavelengths: float | None,
) -> MeasurementResult:
    if any(map(np.ma.is_masked, (theta_deg, phi_deg, values_db))):
        raise InputError("some values are masked; leave those directions out, or give -inf for no power")
    try:
        theta, phi, levels = floats(theta_deg), floats(phi_deg), floats(values_db)
    except (TypeError, ValueError) as error:
        raise InputError(f"angles and values must be numbers: {error}") from None
    if theta.shape != phi.shape or levels.shape not in (theta.shape, (*theta.shape, 2)) or not theta.size:
        raise InputError(
            "give one value, or one for each polarisation, at each direction; "
            f"the shapes are {theta.shape}, {phi.shape} and {levels.shape}"
        )
    if size_wavelengths is not None and not 0 < size_wavelengths < 1e6:
        raise InputError("size_wavelengths must be a positive number")
    quantity = settings.quantity or "eirp"
    power, absurd = level_power(levels.ravel(), "dbi" if quantity == "gain" else "dbm", quantity)
    if absurd is not None:
        raise InputError(f"value {absurd}: {levels.ravel()[absurd]:g} is not a possible {quantity.upper()}")
    samples = Samples(
        quantity, theta.ravel(), phi.ravel(), power.reshape(theta.size, -1), np.arange(theta.size)
    )
    try:
        pattern, total = pattern_of(samples, ReadOptions(), _measurement(settings, quantity))
        return evaluate(pattern, total, size_wavelengths, "simple", with_alternatives=False).result
    except SphereError as error:
        raise InputError(str(error) if error.row is None else f"direction {error.row}: {error}") from None
