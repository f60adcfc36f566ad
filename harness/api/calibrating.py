"""Range calibration (TS 38.161 A.3.2): path loss from a reference antenna, a generator and a receiver.

path loss = the power fed to the reference antenna + its gain - the power received
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.context import Request
from drivers.faults import InstrumentFault
from drivers.settings import Settings
from harness.acquisition.calibration_sweep import calibration_instruments, sweep_dbm
from harness.acquisition.connections import Connection, open_real, open_simulated
from harness.acquisition.interrupts import stopping_at_once
from harness.acquisition.station import Station, StationRecord
from harness.config.bench import Bench
from harness.config.bench_requirements import check_instruments
from harness.config.document import raise_input_errors
from harness.config.feed import feed_curve, generator_settings, stated_cable_loss
from harness.config.plan import Frequencies
from harness.config.plan_file import read_plan
from harness.config.validation import Gain, validate_options
from harness.errors import BenchError, InputError
from harness.formats.interpolation import LARGE_INTERPOLATION_DB, describe_gap, interpolation_db
from harness.formats.path_loss import (
    ANTENNA_GAIN,
    CABLE_LOSS,
    FEED_MEASURED,
    Curve,
    calibration_text,
    read_curve,
)
from harness.quantities import POLARISATIONS
from harness.report.result_files import software_versions
from harness.resources import beside_or_shipped
from harness.runfolder.records import Connected
from harness.runfolder.writing import write_whole
from harness.uncertainty.budget import DEFAULT_COVERAGE_FACTOR

_DB_DECIMALS = 4  # in the calibration file


@dataclass(frozen=True)
class CalibrationRequest:
    """What to calibrate, and where to write it."""

    frequencies_hz: Sequence[float]
    reference_gain: Curve
    out: Path
    measure_cable: bool = False  # whether to measure the feed power, in place of trusting cable_loss
    prompt: bool = True  # whether to wait for the operator before each sweep


class _FrequencyOption(Settings):
    """Validates --frequency."""

    frequency: Frequencies


class _GainOption(Settings):
    """Validates --gain, when it is a number."""

    gain: Gain


@dataclass(frozen=True)
class _Readings:
    """What a calibration measured. Each list has a level for each frequency."""

    through_dbm: list[float] | None  # with the feed cable straight into the receiver, if that was measured
    received_dbm: dict[str, list[float]]  # by polarisation
    identities: dict[str, str]  # by the instrument's name
    safety_problems: list[str]  # what the shut-down could not make safe


def wanted_frequencies(plan: Path | None, texts: Sequence[str]) -> list[float]:
    """Every frequency in a plan file and in the --frequency options."""
    frequencies_hz: list[float] = []
    if plan is not None:
        plan_file = read_plan(beside_or_shipped(plan, Path(), "plans"))
        raise_input_errors(plan_file.document)
        for section in (plan_file.plan, *plan_file.plan.measure):
            if section.frequencies is not None:
                frequencies_hz += section.frequencies
    if texts:
        option = validate_options(_FrequencyOption, {"frequency": list(texts)}, as_flags=True)
        frequencies_hz += option.frequency
    if not frequencies_hz:
        raise InputError("give a plan, or --frequency")
    return frequencies_hz


def reference_gain(text: str) -> Curve:
    """The reference antenna's gain, from a file's name or a number of dBi."""
    extension = Path(text).suffix.removeprefix(".")
    if extension[:1].isalpha():  # as in horn.csv, but not in 9.5
        return read_curve(Path(text), kind=ANTENNA_GAIN)
    gain_dbi = validate_options(_GainOption, {"gain": text}, as_flags=True).gain
    return Curve((), (gain_dbi,), "stated")


def calibrate(bench: Bench, simulate: bool, request: CalibrationRequest) -> dict[str, Any]:
    """Measures the path loss, writes the calibration file, and returns its content with its name.

    The positioner stays where it is: the operator points the reference antenna at the probe.
    """
    simulated = simulate or bench.file.simulated
    stated_feed = None if request.measure_cable else _stated_feed(bench, request, simulated)
    _check_request(bench, request)
    _check_new_file(request.out)
    frequencies_hz = sorted(set(request.frequencies_hz))
    # The simulated operator mounts the antenna only when asked to.
    prompt = request.prompt or simulate
    with _open_bench(bench, simulate, request, frequencies_hz) as connection:
        readings = _measure(bench, connection, frequencies_hz, request.measure_cable, prompt)

    if stated_feed is None:
        assert readings.through_dbm is not None
        feed = Curve(tuple(frequencies_hz), tuple(readings.through_dbm))
        feed_source = FEED_MEASURED
    else:
        feed = stated_feed
        feed_source = "the generator's level less its cable_loss"
    facts = {
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
        "simulated": simulated,
        "reference_gain": request.reference_gain.source,
        "feed": feed_source,
        "instruments": readings.identities,
        "software": software_versions(),
        "warnings": [
            *readings.safety_problems,
            *_sparse_tables(frequencies_hz, request.reference_gain, feed),
        ],
    }
    generator = generator_settings(bench)
    assert generator is not None
    points = _points(frequencies_hz, request.reference_gain, feed, generator.level, readings)
    _write(request.out, calibration_text(facts, points))
    return {**facts, "file": str(request.out), "points": points}


def _open_bench(
    bench: Bench, simulate: bool, request: CalibrationRequest, frequencies_hz: list[float]
) -> AbstractContextManager[Connection]:
    """Opens the bench or its simulation. The positioner is held too, since it carries the antenna."""
    if simulate:
        return nullcontext(open_simulated(bench, frequencies_hz, reference_gain=request.reference_gain))
    names = {"positioner", *calibration_instruments(bench)}
    return open_real(bench, names, f"the calibration into {request.out.absolute()}")


def _stated_feed(bench: Bench, request: CalibrationRequest, simulated: bool) -> Curve | None:
    """The power into the reference antenna, by the bench file. Errors are left in the bench's document."""
    feed = feed_curve(bench, stated_cable_loss(bench), request.frequencies_hz)
    if feed is not None and feed.simulated and not simulated:
        cause = "this cable loss was simulated, so it cannot serve a real calibration"
        bench.document.add_error(("generator", "cable_loss"), cause)
    return feed


def _check_request(bench: Bench, request: CalibrationRequest) -> None:
    """Refuses a bench that lacks an instrument, or a gain table that lacks a frequency."""
    check_instruments(bench, {"receiver", "generator"})
    if request.measure_cable and "receiver" not in bench.instruments:
        cause = "--measure-cable needs a bench with one receiver; state cable_loss instead"
        bench.document.add_error(("receiver",), cause)
    raise_input_errors(bench.document)
    for frequency_hz in request.frequencies_hz:
        if not request.reference_gain.covers(frequency_hz):
            raise InputError(f"{request.reference_gain.source} has no gain at {frequency_hz / 1e6:g} MHz")


def _check_new_file(path: Path) -> None:
    """Refuses a file that exists or cannot be made, before any time is spent measuring."""
    if path.exists():
        raise InputError.at(path, None, "the file exists, and a calibration is never overwritten")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        path.unlink()
    except OSError as error:
        raise InputError.at(path, None, f"the file cannot be written: {error.strerror}") from None


def _measure(
    bench: Bench, connection: Connection, frequencies_hz: list[float], measure_cable: bool, prompt: bool
) -> _Readings:
    """Makes the sweeps, with the operator's help. However this ends, the generator is turned off."""
    identities = {}

    def keep_identity(record: StationRecord) -> None:
        if isinstance(record, Connected):
            identities[record.instrument] = record.identity

    def ask_to_mount(instruction: str, mount: str) -> None:
        if prompt:
            connection.ask("operator", Request(f"{instruction}, then press Enter", "mount", mount))

    through_dbm = None
    received_dbm = {}
    station = Station(bench, connection, calibration_instruments(bench), keep_identity)
    try:
        with stopping_at_once():
            station.connect_all()
            if measure_cable:
                ask_to_mount("Connect the feed cable straight to the receiver", "through")
                through_dbm = sweep_dbm(station, frequencies_hz, POLARISATIONS[0])
            for polarisation in POLARISATIONS:
                instruction = (
                    "Point the reference antenna, on the feed cable, "
                    f"at the probe in the {polarisation} polarisation"
                )
                ask_to_mount(instruction, polarisation)
                received_dbm[polarisation] = sweep_dbm(station, frequencies_hz, polarisation)
            parking_problems = station.park()
    except InstrumentFault as fault:
        raise BenchError(_stop_message(f"Stopped: {fault}", station.shut_down())) from fault
    except KeyboardInterrupt:
        raise KeyboardInterrupt(_stop_message("Interrupted", station.shut_down())) from None
    except BaseException as crash:
        for problem in station.shut_down():
            crash.add_note(problem)
        raise
    return _Readings(
        through_dbm, received_dbm, identities, safety_problems=parking_problems + station.shut_down()
    )


def _stop_message(cause: str, safety_problems: list[str]) -> str:
    return "\n".join([cause, *safety_problems, "No calibration was written."])


def _sparse_tables(frequencies_hz: list[float], gain: Curve, feed: Curve) -> Iterator[str]:
    """A warning for each table whose interpolation is large, at the frequency where it is largest."""
    for curve, kind in ((gain, ANTENNA_GAIN), (feed, CABLE_LOSS)):
        standard_db, worst_hz = max((interpolation_db(curve, kind, hz), hz) for hz in frequencies_hz)
        if standard_db > LARGE_INTERPOLATION_DB:
            error_db = DEFAULT_COVERAGE_FACTOR * standard_db
            yield (
                f"At {worst_hz / 1e6:.10g} MHz the {kind.name} may be {error_db:.1f} dB "
                f"off, because it is interpolated {describe_gap(curve, worst_hz)}. "
                "Results there will have a doubt. Add points to the table, and calibrate again"
            )


def _points(
    frequencies_hz: list[float], gain: Curve, feed: Curve, level_dbm: float, readings: _Readings
) -> list[dict[str, float]]:
    """The file's entry for each frequency: the path losses, and then the figures that they came from."""
    points = []
    for index, frequency_hz in enumerate(frequencies_hz):
        fed_dbm = feed.at(frequency_hz)
        gain_dbi = gain.at(frequency_hz)
        received_dbm = {name: readings.received_dbm[name][index] for name in POLARISATIONS}
        figures = {
            "theta_db": fed_dbm + gain_dbi - received_dbm["theta"],
            "phi_db": fed_dbm + gain_dbi - received_dbm["phi"],
            "feed_dbm": fed_dbm,
            "cable_loss_db": level_dbm - fed_dbm,  # unlike the feed, it holds at any level
            "reference_gain_dbi": gain_dbi,
            "interpolation_db": math.hypot(
                interpolation_db(gain, ANTENNA_GAIN, frequency_hz),
                interpolation_db(feed, CABLE_LOSS, frequency_hz),
            ),
            "received_theta_dbm": received_dbm["theta"],
            "received_phi_dbm": received_dbm["phi"],
        }
        rounded = {name: round(figure, _DB_DECIMALS) for name, figure in figures.items()}
        points.append({"frequency_hz": frequency_hz, **rounded})
    return points


def _write(path: Path, text: str) -> None:
    """Writes the calibration. If that fails, the error carries its text, so that the work is not lost."""
    try:
        write_whole(path, text.encode())
    except OSError as error:
        message = f"{path} cannot be written ({error.strerror}). Save this in its place:\n{text}"
        raise BenchError(message) from None
