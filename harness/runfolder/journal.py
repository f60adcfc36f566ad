"""The journal: append-only JSON Lines, each on the disk before the next command goes out."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness.errors import InputError
from harness.formats.text import read_bytes
from harness.runfolder.history import History, Record
from harness.runfolder.resolved_plan import RUN_FORMAT

MAX_JOURNAL_BYTES = 2_000_000_000
_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


@dataclass(frozen=True)
class JournalContents:
    history: History
    digests: dict[str, str]
    whole_bytes: int  # up to the end of the last whole record


def header_line(digests: dict[str, str]) -> bytes:
    return (_encode({"format": RUN_FORMAT, "event": "start", "sha256": digests}) + "\n").encode()


def read_journal(path: Path) -> JournalContents:
    """Only the last line may be damaged, as a crash or a full disk leaves it."""
    lines = read_bytes(path, MAX_JOURNAL_BYTES).split(b"\n")[:-1]
    history, digests, whole_bytes = History(), {}, 0
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                record = json.loads(line)
                if number > 1:
                    history.add(record)
                elif record["format"] > RUN_FORMAT:
                    raise InputError.at(path, 1, f"run format {record['format']} needs a newer ota-harness")
                else:
                    digests = dict(record["sha256"])
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            if 1 < number == len(lines) and isinstance(error, json.JSONDecodeError | UnicodeDecodeError):
                break
            raise InputError.at(path, number, f"this record is damaged ({error})") from None
        whole_bytes += len(line) + 1
    if not digests:
        raise InputError.at(path, 1, "the journal has no header; start the run again")
    return JournalContents(history, digests, whole_bytes)


class Journal:
    def __init__(self, path: Path, stored: JournalContents, clock_s: Callable[[], float]) -> None:
        self.history, self._clock_s, self._began_s = stored.history, clock_s, clock_s()
        self._file = path.open("r+b", buffering=0)
        self._file.truncate(stored.whole_bytes)
        self._file.seek(stored.whole_bytes)
        self._torn = False

    def write(self, event: str, **fields: object) -> Record:
        if self._torn:  # more would bury the torn line in the middle
            raise OSError("the journal's last line is torn")
        record = {"event": event, **fields, "clock_s": round(self._clock_s() - self._began_s, 3)}
        line = memoryview((_encode(record) + "\n").encode())
        self._torn = True
        while line:
            line = line[self._file.write(line) :]
        os.fsync(self._file.fileno())
        self._torn = False
        self.history.add(record)
        return record

    def close(self) -> None:
        self._file.close()
