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


def test_two_budgets_of_one_name_get_a_folder_each(lab, folder):
    def report_with(owner, value_db):
        (lab.folder / owner).mkdir(exist_ok=True)
        terms = [{"name": "meter", "value": value_db, "distribution": "normal"}]
        budget = lab.write(f"{owner}/budget.yaml", {"terms": terms})
        return harness.reanalyse(folder, budget=budget, html=False).folder.name

    assert report_with("ours", 0.5) == "budget"
    assert report_with("theirs", 1.5) == "budget-2"
    assert report_with("ours", 0.5) == "budget"
    assert report_with("ours", 0.6) == "budget-3"  # the same file, edited
