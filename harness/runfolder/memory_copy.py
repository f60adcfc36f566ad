"""A run folder's copy in memory, from which it is put right if another program disturbs it."""

import contextlib
import itertools
import tempfile
from collections.abc import Iterable
from pathlib import Path

from harness.errors import InputError
from harness.formats.text import read_bytes
from harness.runfolder.writing import sync_directory, write_whole


class RunRescuedError(OSError):
    """The run's own folder is lost, and the run is now in `folder`."""

    def __init__(self, message: str, folder: Path) -> None:
        super().__init__(message)
        self.folder = folder


class MemoryCopy:
    """The journal at `path`, and the input files beside it. The journal's writer appends to `journal`."""

    def __init__(self, path: Path, journal: bytes, input_names: Iterable[str]) -> None:
        self.journal = bytearray(journal)
        self._path = path
        self._inputs = {}
        for name in input_names:
            with contextlib.suppress(InputError):
                self._inputs[name] = read_bytes(path.parent / name)

    def journal_on_disk(self) -> bytes:
        """What the journal's path holds now: nothing, if it cannot be read."""
        try:
            return self._path.read_bytes()
        except OSError:
            return b""

    def restore(self) -> None:
        """Writes the journal again, and any input file that has gone.

        If it cannot, it saves them in a temporary folder, and raises RunRescuedError.
        """
        try:
            self._set_foreign_journal_aside()
            self._write_into(self._path.parent)
        except OSError as error:
            rescue_folder = Path(tempfile.mkdtemp(prefix="ota-harness-rescued-"))
            self._write_into(rescue_folder)
            raise RunRescuedError(
                f"another program disturbed {self._path}, and it cannot be written again: {error}. "
                f"The whole run is saved in {rescue_folder}: move that to a safe place soon",
                rescue_folder,
            ) from error

    def _set_foreign_journal_aside(self) -> None:
        """Keeps what is in the journal's place, unless it is only an earlier state of this journal."""
        found = self.journal_on_disk()
        if self.journal.startswith(found):
            return
        paths = (self._path.with_name(f"journal-displaced-{number}.jsonl") for number in itertools.count(1))
        write_whole(next(path for path in paths if not path.exists()), found)

    def _write_into(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / self._path.name, bytes(self.journal))
        for name, content in self._inputs.items():
            path = folder / name
            if not path.exists() and path.resolve().is_relative_to(folder.resolve()):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, content)
        sync_directory(folder)
