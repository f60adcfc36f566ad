"""The journal's records, and the form in which each is stored.

A line of the journal is one JSON object: `event`, then the record's `to_stored()` fields in that order, then
`clock_s` and `seal`. The strings in this module are the stored format, and old run folders depend on them.
The Python names beside them are free to change.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

from harness.runfolder.sample import Sample, SampleKey
from harness.sphere.directions import Direction

StoredFields = dict[str, Any]

# Far beyond any instrument, so a larger number can only be damage.
_MAX_POWER_MW = 1e9
_MAX_LEVEL_DBM = 300.0


class Purpose(StrEnum):
    """Why a reading was taken."""

    GRID = "grid"
    SEARCH = "search"  # for a beam peak, between the grid's points
    REFERENCE = "reference"  # for a drift check
    NOISE = "noise"  # with the device silenced
    RECHECK = "recheck"  # a second look at a spike or a dip, which is not itself used


class DriftOutcome(StrEnum):
    """What a visit to the reference direction found."""

    START = "start"  # the first visit, which sets the baseline
    STEADY = "steady"
    DRIFTED = "drifted"  # the change exceeded the limit, and the run went on
    REFUSED = "refused"  # the change exceeded the limit, so the run was not resumed
    SILENT = "silent"  # the device had stopped


def finite(value: float) -> float:
    """Returns a stored number, or raises ValueError if it is infinite or NaN."""
    if not math.isfinite(value):
        raise ValueError("a number is not finite")
    return value


def _finite_or_none(value: float | None) -> float | None:
    return None if value is None else finite(value)


def _store_key(key: SampleKey) -> StoredFields:
    theta_deg, phi_deg = key.direction
    return {
        "scan": key.scan,
        "frequency_hz": key.frequency_hz,
        "theta_deg": theta_deg,
        "phi_deg": phi_deg,
        "polarisation": key.polarisation,
    }


def _load_direction(fields: StoredFields) -> Direction:
    return finite(fields["theta_deg"]), finite(fields["phi_deg"])


def _load_key(fields: StoredFields) -> SampleKey:
    return SampleKey(
        scan=int(fields["scan"]),
        frequency_hz=finite(fields["frequency_hz"]),
        direction=_load_direction(fields),
        polarisation=str(fields["polarisation"]),
    )


def _store_read_back(read_back: Direction) -> StoredFields:
    theta_deg, phi_deg = read_back
    return {"read_theta_deg": theta_deg, "read_phi_deg": phi_deg}


def _load_read_back(fields: StoredFields) -> Direction:
    return finite(fields["read_theta_deg"]), finite(fields["read_phi_deg"])


class Record(ABC):
    """One event of a run."""

    event: ClassVar[str]

    @abstractmethod
    def to_stored(self) -> StoredFields:
        """The fields under their stored names, in their stored order."""

    @classmethod
    @abstractmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        """The record that these fields store. Damage raises KeyError, TypeError or ValueError."""


@dataclass(frozen=True)
class SessionStarted(Record):
    """A run began, or was resumed."""

    event = "session"
    time: str  # ISO 8601, with the time zone
    versions: str  # of the software
    bench: dict[str, Any]  # the bench file's content

    def to_stored(self) -> StoredFields:
        return {"time": self.time, "versions": self.versions, "bench": self.bench}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(time=str(fields["time"]), versions=str(fields["versions"]), bench=fields["bench"])


@dataclass(frozen=True)
class Connected(Record):
    """An instrument was identified and set up."""

    event = "connected"
    instrument: str
    identity: str

    def to_stored(self) -> StoredFields:
        return {"instrument": self.instrument, "identity": self.identity}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(instrument=str(fields["instrument"]), identity=str(fields["identity"]))


@dataclass(frozen=True)
class PowerReading(Record):
    """One reading of a receiver."""

    event = "power"
    purpose: Purpose
    key: SampleKey
    power_mw: float
    read_back: Direction

    def __post_init__(self) -> None:
        if abs(finite(self.power_mw)) > _MAX_POWER_MW:
            raise ValueError("a reading is absurd")

    @property
    def sample(self) -> Sample:
        return Sample(self.power_mw, self.read_back)

    def to_stored(self) -> StoredFields:
        return {
            "purpose": self.purpose,
            **_store_key(self.key),
            "power_mw": self.power_mw,
            **_store_read_back(self.read_back),
        }

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(
            purpose=Purpose(fields["purpose"]),
            key=_load_key(fields),
            power_mw=fields["power_mw"],
            read_back=_load_read_back(fields),
        )


@dataclass(frozen=True)
class ThroughputReading(Record):
    """One step of a sensitivity search: the throughput at one downlink level."""

    event = "throughput"
    purpose: Purpose
    key: SampleKey
    level_dbm: float
    throughput_percent: float | None  # None if the call dropped

    def to_stored(self) -> StoredFields:
        return {
            "purpose": self.purpose,
            **_store_key(self.key),
            "level_dbm": self.level_dbm,
            "throughput_percent": self.throughput_percent,
        }

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(
            purpose=Purpose(fields["purpose"]),
            key=_load_key(fields),
            level_dbm=finite(fields["level_dbm"]),
            throughput_percent=_finite_or_none(fields["throughput_percent"]),
        )


@dataclass(frozen=True)
class ThresholdFound(Record):
    """The end of a sensitivity search: the lowest downlink level at which the device passed."""

    event = "threshold"
    purpose: Purpose
    key: SampleKey
    level_dbm: float
    bound: bool  # the device failed even at this, the tester's highest level
    read_back: Direction

    def __post_init__(self) -> None:
        if abs(finite(self.level_dbm)) > _MAX_LEVEL_DBM:
            raise ValueError("a reading is absurd")

    @property
    def sample(self) -> Sample:
        return Sample(self.level_dbm, self.read_back, self.bound)

    def to_stored(self) -> StoredFields:
        return {
            "purpose": self.purpose,
            **_store_key(self.key),
            "level_dbm": self.level_dbm,
            "bound": self.bound,
            **_store_read_back(self.read_back),
        }

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(
            purpose=Purpose(fields["purpose"]),
            key=_load_key(fields),
            level_dbm=fields["level_dbm"],
            bound=bool(fields["bound"]),
            read_back=_load_read_back(fields),
        )


@dataclass(frozen=True)
class DriftCheck(Record):
    """One visit to the reference direction."""

    event = "check"
    scan: int
    frequency_hz: float
    direction: Direction
    power: float  # as `Sample.power`, summed over the polarisations visited
    change_db: float  # from the baseline
    spread_db: float | None  # the standard deviation of repeated readings, if there were any
    outcome: DriftOutcome
    # For a scan's last check, if its baseline was not taken at the start: how much of the scan lies between.
    share_of_scan: float = 1.0

    @property
    def whole_scan_change_db(self) -> float:
        """The change over the whole scan, if the device changed at a steady rate."""
        return self.change_db / self.share_of_scan

    def to_stored(self) -> StoredFields:
        theta_deg, phi_deg = self.direction
        partial = {} if self.share_of_scan == 1 else {"share_of_scan": self.share_of_scan}
        return {
            "scan": self.scan,
            "frequency_hz": self.frequency_hz,
            "theta_deg": theta_deg,
            "phi_deg": phi_deg,
            "power": self.power,
            "change_db": self.change_db,
            "spread_db": self.spread_db,
            "outcome": self.outcome,
            **partial,
        }

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(
            scan=int(fields["scan"]),
            frequency_hz=finite(fields["frequency_hz"]),
            direction=_load_direction(fields),
            power=finite(fields["power"]),
            change_db=finite(fields["change_db"]),
            spread_db=_finite_or_none(fields["spread_db"]),
            outcome=DriftOutcome(fields["outcome"]),
            share_of_scan=finite(fields.get("share_of_scan") or 1.0),
        )


@dataclass(frozen=True)
class Recheck(Record):
    """A spike or a dip was measured again. If the two readings disagreed, the value has been replaced."""

    event = "recheck"
    key: SampleKey
    excess_db: float  # of the first reading over the second
    agreed: bool

    def to_stored(self) -> StoredFields:
        return {**_store_key(self.key), "excess_db": self.excess_db, "agreed": self.agreed}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(
            key=_load_key(fields), excess_db=finite(fields["excess_db"]), agreed=bool(fields["agreed"])
        )


@dataclass(frozen=True)
class Recovered(Record):
    """The values that a silent device made invalid have been measured again."""

    event = "recovered"

    def to_stored(self) -> StoredFields:
        return {}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls()


@dataclass(frozen=True)
class ScanFinished(Record):
    """A scan has all its values, and has had its last drift check."""

    event = "finished"
    scan: int

    def to_stored(self) -> StoredFields:
        return {"scan": self.scan}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(scan=int(fields["scan"]))


@dataclass(frozen=True)
class Retry(Record):
    """An instrument had a transient fault, and the step was tried again."""

    event = "retry"
    instrument: str
    text: str

    def to_stored(self) -> StoredFields:
        return {"instrument": self.instrument, "text": self.text}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(instrument=str(fields["instrument"]), text=str(fields["text"]))


@dataclass(frozen=True)
class Note(Record):
    """A warning for the report."""

    event = "note"
    text: str

    def to_stored(self) -> StoredFields:
        return {"text": self.text}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(text=str(fields["text"]))


@dataclass(frozen=True)
class Stopped(Record):
    """A session ended early, by a fault or by the operator."""

    event = "stopped"
    text: str

    def to_stored(self) -> StoredFields:
        return {"text": self.text}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(text=str(fields["text"]))


RECORD_TYPES: tuple[type[Record], ...] = (
    SessionStarted,
    Connected,
    PowerReading,
    ThroughputReading,
    ThresholdFound,
    DriftCheck,
    Recheck,
    Recovered,
    ScanFinished,
    Retry,
    Note,
    Stopped,
)
