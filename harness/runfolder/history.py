"""What a journal says has happened so far. The run loop and the analysis read it alike."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from harness.quantities import QUANTITIES, Losses
from harness.runfolder.resolved_plan import Scan
from harness.sphere.directions import Direction

Record = dict[str, Any]


class SampleKey(NamedTuple):
    """Where and how one value is measured."""

    scan: int
    frequency_hz: float
    direction: Direction
    polarisation: str

    def as_record(self) -> Record:
        return {
            "scan": self.scan,
            "frequency_hz": self.frequency_hz,
            "theta_deg": self.direction[0],
            "phi_deg": self.direction[1],
            "polarisation": self.polarisation,
        }


class Sample(NamedTuple):
    """`raw` is mW at the receiver, or the tester's level in dBm at the threshold."""

    raw: float
    read_back: Direction
    bound: bool = False  # the device failed even at the tester's highest level

    def power(self, scan: Scan, spot: SampleKey) -> float:
        """EIRP in mW, or 1/EIS in 1/mW. A bound counts as nothing, which never flatters the device."""
        return 0.0 if self.bound else self.power_at_most(scan, spot)

    def power_at_most(self, scan: Scan, spot: SampleKey) -> float:
        loss_db = scan.path_loss[spot.polarisation].at(spot.frequency_hz)
        return QUANTITIES[scan.quantity].power_of_reading(self.raw, Losses(loss_db))


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("a number is not finite")
    return value


def _spot(record: Record) -> SampleKey:
    direction = _finite(record["theta_deg"]), _finite(record["phi_deg"])
    return SampleKey(
        int(record["scan"]), _finite(record["frequency_hz"]), direction, str(record["polarisation"])
    )


def value_of(record: Record) -> Sample:
    raw = record["power_mw"] if record["event"] == "power" else record["level_dbm"]
    if abs(raw) > (1e9 if record["event"] == "power" else 300):
        raise ValueError("a reading is absurd")
    read_back = _finite(record["read_theta_deg"]), _finite(record["read_phi_deg"])
    return Sample(_finite(raw), read_back, bool(record.get("bound")))


@dataclass(frozen=True)
class DriftCheck:
    """One visit to the reference direction. `outcome` is start, steady, drifted, refused or silent."""

    scan: int
    direction: Direction
    power: float
    change_db: float
    spread_db: float | None
    outcome: str


@dataclass
class History:
    values: dict[SampleKey, Sample] = field(default_factory=dict)  # in the order taken
    searched: dict[tuple[int, float], dict[Direction, None]] = field(default_factory=dict)
    readings: Counter[tuple[int, float, str]] = field(default_factory=Counter)
    noise_mw: dict[tuple[int, float, str], list[float]] = field(default_factory=dict)
    checks: list[DriftCheck] = field(default_factory=list)
    suspects: dict[SampleKey, None] = field(default_factory=dict)  # taken before the device was found silent
    finished_scans: set[int] = field(default_factory=set)
    sessions: list[Record] = field(default_factory=list)
    events: list[Record] = field(default_factory=list)
    identities: dict[str, str] = field(default_factory=dict)
    dropped_calls: int = 0

    @property
    def chamber_time_s(self) -> float:
        return float(sum(session["clock_s"] for session in self.sessions))

    @property
    def retries(self) -> int:
        return sum(event["event"] == "retry" for event in self.events)

    def add(self, record: Record) -> None:
        event = record["event"]
        if event == "session":
            self.sessions.append({**record, "time": str(record["time"]), "clock_s": 0.0})
        elif self.sessions:
            self.sessions[-1]["clock_s"] = _finite(record["clock_s"])
        if event in ("power", "threshold", "throughput"):
            self._add_reading(record)
        elif event == "check":
            self._add_check(record)
        elif event == "connected":
            self.identities[str(record["instrument"])] = str(record["identity"])
        elif event == "recovered":
            self.suspects.clear()
        elif event == "finished":
            self.finished_scans.add(int(record["scan"]))
        elif event in ("retry", "note", "stopped"):
            self.events.append({**record, "text": str(record["text"]), "session": len(self.sessions)})

    def _add_reading(self, record: Record) -> None:
        event, purpose, spot = record["event"], record["purpose"], _spot(record)
        channel = spot.scan, spot.frequency_hz
        self.dropped_calls += event == "throughput" and record["throughput_percent"] is None
        if purpose == "noise":
            self.noise_mw.setdefault((*channel, spot.polarisation), []).append(value_of(record).raw)
        if purpose not in ("grid", "search"):
            return
        if event == "throughput" or (event == "power" and spot not in self.values):
            self.readings[*channel, purpose] += 1
        if event != "throughput":
            self.values.pop(spot, None)
            self.suspects.pop(spot, None)
            self.values[spot] = value_of(record)
            if purpose == "search":
                self.searched.setdefault(channel, {})[spot.direction] = None

    def _add_check(self, record: Record) -> None:
        spread_db = None if record["spread_db"] is None else _finite(record["spread_db"])
        check = DriftCheck(
            int(record["scan"]),
            (_finite(record["theta_deg"]), _finite(record["phi_deg"])),
            _finite(record["power"]),
            _finite(record["change_db"]),
            spread_db,
            str(record["outcome"]),
        )
        self.checks.append(check)
        if check.outcome == "silent":
            self.suspects = {spot: None for spot in self.values if spot.scan == check.scan}
