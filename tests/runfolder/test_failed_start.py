"""The advice after a run that could not start must work."""

import errno
import itertools
import os

import pytest

from tests.support import COARSE


@pytest.mark.parametrize("files_written", [0, 2, 4])  # of the plan, bench, loss table, set-up and journal
def test_the_same_command_works_once_the_disk_has_room(lab, monkeypatch, files_written):
    lab.write("loss.csv", "Frequency (GHz),Loss (dB)\n3.5,50\n3.6,50\n")
    bench = lab.bench(path_loss="loss.csv")
    command = ("run", lab.plan(grid=COARSE), "--bench", bench, "--simulate", "--out", "run", "--no-html")
    calls = itertools.count()

    def filling(descriptor):
        if next(calls) >= files_written:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        message = lab.refusal(*command)
    assert "No space left on device" in message
    assert "start the run again" in message
    lab.cli(*command)


def test_a_run_that_was_killed_as_it_began_is_not_offered_for_resuming(lab):
    (lab.folder / "run").mkdir()
    (lab.folder / "run/journal.jsonl").touch()
    assert "resume" not in lab.refusal("run", lab.plan(), "--out", "run")
    assert "a new folder" in lab.refusal("resume", "run")
