"""Range calibration (TS 38.161 A.3.2): path loss from a reference antenna, a generator and a receiver."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from drivers.context import Request
from drivers.faults import InstrumentFault
from drivers.settings import Settings
from harness.acquisition.connections import open_real, open_simulated
from harness.acquisition.interrupts import stopping_at_once
from harness.acquisition.station import Station
from harness.config.bench import Bench
from harness.config.bench_requirements import check_instruments, feed_dbm
from harness.config.document import raise_input_errors
from harness.config.plan import Frequencies
from harness.config.plan_file import read_plan
from harness.config.validation import Gain, validate_options
from harness.errors import BenchError, InputError
from harness.formats.path_loss import MAX_LOSS_DB, Curve, calibration_text, read_curve
from harness.quantities import POLARISATIONS
from harness.report.result_files import software_versions
from harness.resources import beside_or_shipped
from harness.runfolder.folder import write_whole
from harness.sphere.directions import decibels

_READINGS = 3
_LEAST_NOISE_MARGIN_DB = 20.0  # the noise then adds under 0.05 dB


@dataclass(frozen=True)
class CalibrationRequest:
    frequencies_hz: Sequence[float]
    reference_gain: Curve
    out: Path
    measure_cable: bool = False
    prompt: bool = True


class _Sweep(Settings):
    frequency: Frequencies


class _StatedGain(Settings):
    gain: Gain


def wanted_frequencies(plan: Path | None, texts: Sequence[str]) -> list[float]:
    frequencies_hz: list[float] = []
    if plan:
        plan_file = read_plan(beside_or_shipped(plan, Path(), "plans"))
        raise_input_errors(plan_file.document)
        frequencies_hz += [
            hz for part in (plan_file.plan, *plan_file.plan.measure) for hz in part.frequencies or ()
        ]
    if texts:
        frequencies_hz += validate_options(_Sweep, {"frequency": list(texts)}, as_flags=True).frequency
    if not frequencies_hz:
        raise InputError("give a plan, or --frequency")
    return frequencies_hz


def reference_gain(text: str) -> Curve:
    if Path(text).suffix[1:2].isalpha():
        return read_curve(Path(text), gain=True)
    return Curve((), (validate_options(_StatedGain, {"gain": text}, as_flags=True).gain,), "stated")


def _check(bench: Bench, request: CalibrationRequest) -> None:
    check_instruments(bench, {"receiver", "generator"})
    if request.measure_cable and "receiver" not in bench.instruments:
        bench.document.add_error(
            ("receiver",), "--measure-cable needs a bench with one receiver; state cable_loss instead"
        )
    raise_input_errors(bench.document)
    for frequency_hz in request.frequencies_hz:
        if not request.reference_gain.covers(frequency_hz):
            raise InputError(f"{request.reference_gain.source} has no gain at {frequency_hz / 1e6:g} MHz")
    if request.out.exists():
        raise InputError.at(request.out, None, "the file exists, and a calibration is never overwritten")
    try:
        request.out.parent.mkdir(parents=True, exist_ok=True)
        request.out.touch()
        request.out.unlink()
    except OSError as error:
        raise InputError.at(request.out, None, f"the file cannot be written: {error.strerror}") from None


def _sweep_dbm(station: Station, frequencies_hz: Sequence[float], polarisation: str) -> list[float]:
    def quiet_mw(frequency_hz: float) -> float:
        station.silence("generator")
        return abs(station.read_mw(None, frequency_hz, None, polarisation))

    floors_mw, levels_dbm = [station.attempt(partial(quiet_mw, hz)) for hz in frequencies_hz], []
    for frequency_hz, floor_mw in zip(frequencies_hz, floors_mw, strict=True):
        read = partial(station.read_mw, "generator", frequency_hz, None, polarisation)
        level_dbm = decibels(statistics.fmean(station.attempt(read) for _ in range(_READINGS)))
        if not level_dbm > max(decibels(floor_mw) + _LEAST_NOISE_MARGIN_DB, -MAX_LOSS_DB):
            raise InstrumentFault(
                "receiver",
                f"at {frequency_hz / 1e6:g} MHz, {polarisation}, the signal ({level_dbm:.1f} dBm) is not "
                f"{_LEAST_NOISE_MARGIN_DB:g} dB above the noise. "
                "Check the cables and the antenna, or raise the level",
            )
        levels_dbm.append(level_dbm)
    station.attempt(partial(station.silence, "generator"))  # before anyone goes into the chamber
    return levels_dbm


def calibrate(bench: Bench, simulate: bool, request: CalibrationRequest) -> dict[str, Any]:
    """The positioner stays where it is: the operator points the reference antenna at the probe."""
    _check(bench, request)
    frequencies_hz, gain = sorted(set(request.frequencies_hz)), request.reference_gain
    connection = open_simulated(bench, frequencies_hz, reference_gain=gain) if simulate else open_real(bench)
    identities = {}

    def report(event: str, **fields: str) -> None:
        if event == "connected":
            identities[fields["instrument"]] = fields["identity"]

    def ask(text: str, mount: str) -> None:
        if request.prompt or simulate:
            connection.ask("operator", Request(f"{text}, then press Enter", "mount", mount))

    names = {
        "switch",
        "generator",
        *map(bench.receiver_name, POLARISATIONS),
        *["positioner"] * bool(bench.positioner.probe),
    }
    station = Station(bench, connection, [name for name in bench.instruments if name in names], report)
    received_dbm, fed_dbm = {}, [feed_dbm(bench) or 0.0] * len(frequencies_hz)
    try:
        with stopping_at_once():
            station.attempt(lambda: None)
            if request.measure_cable:
                ask("Connect the feed cable straight to the receiver", "through")
                fed_dbm = _sweep_dbm(station, frequencies_hz, POLARISATIONS[0])
            for name in POLARISATIONS:
                ask(
                    "Point the reference antenna, on the feed cable, "
                    f"at the probe in the {name} polarisation",
                    name,
                )
                received_dbm[name] = _sweep_dbm(station, frequencies_hz, name)
    except InstrumentFault as fault:
        raise BenchError(
            "\n".join([f"Stopped: {fault}", *station.shut_down(), "No calibration was written."])
        ) from fault
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            "\n".join(["Interrupted", *station.shut_down(), "No calibration was written."])
        ) from None
    except BaseException:
        station.shut_down()
        raise
    points = [
        {"frequency_hz": hz}
        | {
            f"{name}_db": round(fed_dbm[at] + gain.at(hz) - received_dbm[name][at], 4)
            for name in POLARISATIONS
        }
        | {"feed_dbm": round(fed_dbm[at], 4), "reference_gain_dbi": round(gain.at(hz), 4)}
        | {f"received_{name}_dbm": round(received_dbm[name][at], 4) for name in POLARISATIONS}
        for at, hz in enumerate(frequencies_hz)
    ]
    facts = {
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
        "simulated": simulate or bench.file.simulated,
        "reference_gain": gain.source,
        "feed": "measured through the feed cable"
        if request.measure_cable
        else "the generator's level less its cable_loss",
        "instruments": identities,
        "software": software_versions(),
        "warnings": station.shut_down(),
    }
    text = calibration_text(facts, points)
    try:
        write_whole(request.out, text.encode())
    except OSError as error:
        raise BenchError(
            f"{request.out} cannot be written ({error.strerror}). Save this in its place:\n{text}"
        ) from None
    return {**facts, "file": str(request.out), "points": points}
