"""A run folder on disk: made once, never overwritten, and used by one process at a time."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import ValidationError

from harness.errors import InputError, resume_command
from harness.formats.text import read_bytes
from harness.runfolder.journal import JournalContents, header_line, read_journal
from harness.runfolder.plan_format import decode_plan, encode_plan
from harness.runfolder.resolved_plan import ResolvedPlan

SETUP, JOURNAL, PLAN, BENCH = "setup.json", "journal.jsonl", "plan.yaml", "bench.yaml"


def write_whole(path: Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _sync_entries(folder: Path) -> None:
    """Or a power cut could lose the files' names. Windows has no such call, and needs none."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _digest(content: bytes) -> str:
    # A checkout or a mail program may change line ends on the way to another machine.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def claim_empty_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            hint = f", or carry on with: {resume_command(folder)}" if (folder / JOURNAL).exists() else ""
            raise InputError.at(
                folder, None, f"the folder is not empty, and is never overwritten. Choose another{hint}"
            )
    except OSError as error:
        raise InputError.at(folder, None, f"the folder cannot be made: {error.strerror}") from None


def create_run(folder: Path, setup: ResolvedPlan, copies: Mapping[str, bytes]) -> None:
    claim_empty_folder(folder)
    files = {**copies, SETUP: encode_plan(setup)}
    try:
        (folder / JOURNAL).touch(exist_ok=False)  # of two runs that start together, one stops here
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, content)
        write_whole(
            folder / JOURNAL, header_line({name: _digest(content) for name, content in files.items()})
        )
    except OSError as error:
        raise InputError.at(folder, None, f"the run folder cannot be written: {error.strerror}") from None
    _sync_entries(folder)
    _sync_entries(folder.parent)


def check_is_run(folder: Path) -> None:
    if not (folder / JOURNAL).is_file():
        raise InputError.at(folder, None, f"this is not a run folder: it has no {JOURNAL}")


def check_unchanged(folder: Path, name: str, stored: JournalContents) -> bytes:
    content = read_bytes(folder / name)
    if _digest(content) != stored.digests.get(name):
        cause = (
            "the file has changed since the run began, and readings of two plans must not mix. Put it back"
        )
        raise InputError.at(folder / name, None, cause)
    return content


def open_run(folder: Path) -> tuple[ResolvedPlan, JournalContents]:
    check_is_run(folder)
    stored = read_journal(folder / JOURNAL)
    try:
        return decode_plan(check_unchanged(folder, SETUP, stored)), stored
    except ValidationError as error:
        raise InputError.at(
            folder / SETUP, None, f"the file is damaged: {error.errors()[0]['msg']}"
        ) from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its holder dies, however it dies."""
    try:
        lock = (folder / ".lock").open("ab")
    except OSError as error:
        raise InputError.at(folder, None, f"the run folder cannot be written: {error.strerror}") from None
    with lock:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError.at(folder, None, "another process is using this run folder") from None
        except OSError:
            pass  # some network drives have no locks, which is no reason not to measure
        yield
