"""Writing results again leaves nothing stale, and overwrites nothing that cannot be made again."""

import json
import shutil

import pytest

import harness
from tests.support import COARSE, TILTED_DIPOLE, Lab


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("lab")).run({"grid": COARSE, "limits": {"min": 10}}).folder


@pytest.fixture
def folder(lab, measured):
    return shutil.copytree(measured, lab.folder / "run")


def test_a_page_of_the_unfinished_run_does_not_outlive_it(lab):
    stall = {"kind": "stall", "instrument": "positioner", "after": 10}
    with pytest.raises(harness.BenchError) as stop:
        lab.run({"grid": COARSE}, simulation={"dut": TILTED_DIPOLE, "faults": [stall]})
    page = stop.value.folder / "report.html"
    page.write_text("unfinished")
    assert "report.html" not in lab.cli("resume", stop.value.folder, "--no-html").stdout
    assert not page.exists()


def test_a_page_that_still_holds_is_kept(lab, folder):
    (folder / "report.html").write_text("complete")
    assert "report.html" in lab.cli("report", folder, "--no-html").stdout
