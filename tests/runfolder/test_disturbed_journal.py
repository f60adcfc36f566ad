"""Another program disturbs the journal while a run is writing it, and no reading is lost."""

import itertools
import shutil
import sys
import tempfile

import pytest

import harness
from harness.runfolder.journal import Journal
from tests.support import COARSE

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows refuses to move an open file")

READINGS = 52  # 3 rings of 8 directions and 2 poles, in 2 polarisations


def swap_for_a_copy(path):
    shutil.copy(path, path.with_name("copy")).replace(path)


def change_one_byte(path):
    path.write_bytes(path.read_bytes().replace(b'"scan":0', b'"scan":1', 1))


def run_disturbed(lab, monkeypatch, disturb):
    """Runs into `run`, with the journal disturbed before its 30th record."""
    count = itertools.count(1)
    write = Journal.write

    def disturbing_write(journal, record):
        if next(count) == 30:
            disturb(lab.folder / "run/journal.jsonl")
        write(journal, record)

    monkeypatch.setattr(Journal, "write", disturbing_write)
    return harness.run(lab.plan(grid=COARSE), lab.bench(), True, "run", html=False)


@pytest.mark.parametrize(
    "disturb",
    [
        swap_for_a_copy,
        change_one_byte,
        lambda path: path.write_bytes(path.read_bytes()[:2000]),
        lambda path: path.rename(path.with_name("journal (conflict).jsonl")),
        lambda path: path.unlink(),
        lambda path: path.parent.rename(path.parent.with_name("moved")),
        lambda path: shutil.rmtree(path.parent),
    ],
)
def test_the_journal_is_restored_and_the_result_says_so(lab, monkeypatch, disturb):
    (live,) = run_disturbed(lab, monkeypatch, disturb).results
    (stored,) = harness.resume("run", html=False).results
    assert (stored.value, stored.readings, stored.doubts) == (pytest.approx(20), READINGS, [])
    (warning,) = stored.warnings
    assert "written again from memory" in warning
    assert live.warnings == stored.warnings


def test_a_foreign_file_in_its_place_is_kept(lab, monkeypatch):
    def put_another_in_its_place(path):
        path.unlink()
        path.write_text("another run")

    run_disturbed(lab, monkeypatch, put_another_in_its_place)
    assert (lab.folder / "run/journal-displaced-1.jsonl").read_text() == "another run"


@pytest.mark.filterwarnings("ignore:.*could not be written")
def test_a_run_that_cannot_be_restored_is_saved_elsewhere(lab, monkeypatch):
    def block_the_folder(path):
        shutil.rmtree(path.parent)
        path.parent.write_text("a file is in the folder's place")

    monkeypatch.setattr(tempfile, "tempdir", str(lab.folder))
    with pytest.raises(harness.BenchError) as stop:
        run_disturbed(lab, monkeypatch, block_the_folder)
    (rescued,) = lab.folder.glob("ota-harness-rescued-*")
    assert str(stop.value).endswith(f"resume {rescued}")
    assert harness.resume(rescued, html=False).results[0].readings == READINGS
