"""A bench's self-test: it connects, identifies and reads, and moves only when asked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from drivers.faults import InstrumentFault
from drivers.roles import Driver, Positioner, Receiver, Source, Switch
from harness.acquisition.connections import open_real, open_simulated
from harness.acquisition.interrupts import stopping_at_once
from harness.acquisition.station import Station
from harness.config.bench import Bench
from harness.quantities import POLARISATIONS
from harness.sphere.directions import decibels

_TEST_MOVE_DEG = 5.0


@dataclass(frozen=True)
class Finding:
    instrument: str
    ok: bool
    lines: list[str]


def _exercise_positioner(positioner: Positioner[Any], station: Station, move: bool) -> Iterator[str]:
    for name, axis in positioner.settings.axes.items():
        start_deg = station.attempt(partial(positioner.angle, name))
        inside = (
            axis.min - positioner.settings.tolerance <= start_deg <= axis.max + positioner.settings.tolerance
        )
        yield f"{name} is at {start_deg:g} degrees" + (
            "" if inside else f", outside its limits of {axis.min:g} to {axis.max:g}"
        )
        if move:
            home_deg = min(max(start_deg, axis.min), axis.max)
            away_deg = (
                home_deg + _TEST_MOVE_DEG
                if home_deg + _TEST_MOVE_DEG <= axis.max
                else max(home_deg - _TEST_MOVE_DEG, axis.min)
            )
            began_s = station.clock.now()
            for target_deg in (away_deg, home_deg):
                station.attempt(partial(positioner.move, {name: target_deg}))
            yield f"{name} went to {away_deg:g} and back in {station.clock.now() - began_s:.1f} s"


def _exercise(driver: Driver[Any], station: Station, frequency_hz: float, move: bool) -> Iterator[str]:
    if isinstance(driver, Positioner):
        yield from _exercise_positioner(driver, station, move)
    elif isinstance(driver, Switch) and move:
        for polarisation in POLARISATIONS[::-1]:
            station.attempt(partial(driver.select, polarisation))
            station.clock.sleep(driver.settings.settle)
        yield "both paths were selected"
    elif isinstance(driver, Receiver):

        def read_mw() -> float:
            driver.tune(frequency_hz)
            return driver.read_mw()

        power_mw = station.attempt(read_mw)
        yield (
            f"reads {f'{decibels(power_mw):.2f} dBm' if power_mw > 0 else 'no power'} "
            f"at {frequency_hz / 1e6:g} MHz"
        )


def probe(
    bench: Bench, simulate: bool, frequency_hz: float, move: bool, show: Callable[[Finding], None]
) -> list[Finding]:
    """Goes on past a failed instrument, so that one visit finds every fault."""
    connection = open_simulated(bench, [frequency_hz]) if simulate else open_real(bench)
    findings = []
    for name, instrument in bench.instruments.items():
        lines: list[str] = []

        def report(event: str, lines: list[str] = lines, **fields: str) -> None:
            if event != "retry":
                lines.append(fields.get("identity") or fields["text"])

        station, ok = Station(bench, connection, [name], report), True
        try:
            driver = station.drivers[name]
            # Setting up a source would change a cell or a carrier that the operator may be using.
            if isinstance(driver, Source) or instrument.settings.driver == "manual":
                lines.append(driver.identify())
            else:
                with stopping_at_once():
                    station.attempt(lambda: None)
                    lines += _exercise(driver, station, frequency_hz, move)
        except InstrumentFault as fault:
            lines.append(str(fault))
            ok = False
        finally:
            problems = station.shut_down() if move else []
            station.close()
        findings.append(Finding(name, ok and not problems, lines + problems))
        show(findings[-1])
    return findings
