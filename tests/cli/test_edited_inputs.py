"""`report` says that an edited plan, bench or loss table is not used."""

import pytest

from tests.support import COARSE


@pytest.fixture
def folder(lab):
    lab.write("loss.csv", "Frequency (GHz),Loss (dB)\n3.5,50\n3.6,50\n")
    return lab.run({"grid": COARSE}, path_loss="loss.csv").folder


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_each_edited_file_is_named(lab, folder):
    edits = [("loss.csv", "40"), (",50", ",40"), ("45", "30")]
    copies = ["bench.yaml", "inputs/1/loss.csv", "plan.yaml"]
    originals = ["bench1.yaml", "loss.csv", "plan0.yaml"]
    for copy, original, (old, new) in zip(copies, originals, edits, strict=True):
        edit(folder / copy, old, new)
        edit(lab.folder / original, old, new)
    done = lab.cli("report", folder, "--no-html", "--json")
    for copy, original in zip(copies, originals, strict=True):
        assert f"The run folder's {copy} has changed" in done.stdout
        assert f"{original} has changed" in done.stderr


def test_a_comment_or_a_missing_original_is_no_change(lab, folder):
    edit(folder / "bench.yaml", "path_loss", "# checked\npath_loss")
    (lab.folder / "loss.csv").unlink()
    assert "has changed" not in lab.cli("report", folder, "--no-html").output
