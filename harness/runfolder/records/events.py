"""Records of the course of a run: its sessions, connections and incidents."""

from dataclasses import dataclass
from typing import Any, Self

from harness.runfolder.records.base import Record, StoredFields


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
class SettingRead(Record):
    """An instrument said what one of its settings is."""

    event = "setting"
    instrument: str
    setting: str
    value: str

    def to_stored(self) -> StoredFields:
        return {"instrument": self.instrument, "setting": self.setting, "value": self.value}

    @classmethod
    def from_stored(cls, fields: StoredFields) -> Self:
        return cls(str(fields["instrument"]), str(fields["setting"]), str(fields["value"]))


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
