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


def shorten_journal(folder):
    path = folder / "journal.jsonl"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:30]))  # of about 70 lines


def result_files(folder):
    return [(folder / name).read_bytes() for name in ("result.json", "samples.csv")]


def test_a_shortened_journal_does_not_replace_a_complete_result(lab, folder):
    changed = harness.reanalyse(folder, quadrature="sin-theta", html=False).folder
    before = result_files(folder), result_files(changed)
    shorten_journal(folder)
    done = lab.cli("report", folder, "--no-html", "--json", status=3)
    assert "has lost records" in done.stderr
    assert json.loads(done.stdout)["folder"] == str(folder / "reports/shortened-journal")
    assert harness.reanalyse(folder, quadrature="sin-theta", html=False).status == "incomplete"
    assert (result_files(folder), result_files(changed)) == before


def test_measuring_again_keeps_the_complete_result(folder):
    before = result_files(folder)
    shorten_journal(folder)
    assert harness.resume(folder, html=False).verdict == "pass"
    assert result_files(folder / "earlier-results/1") == before


def test_the_result_from_before_an_edit_is_kept_once(folder):
    before = result_files(folder)
    path = folder / "journal.jsonl"
    path.write_bytes(path.read_bytes().replace(b'"outcome":"steady"', b'"outcome":"start"'))
    for _ in range(2):
        assert harness.reanalyse(folder, html=False).verdict == "inconclusive"
    (kept,) = (folder / "earlier-results").iterdir()
    assert result_files(kept) == before
