"""What a release stored must open in every later one. These fixtures are never made again."""

import json
import shutil

import pytest

import harness
from tests.support import ROOT, TILTED_DIPOLE

FIXTURES = ROOT / "tests/fixtures"


def test_a_finished_run_of_format_1(lab):
    shutil.copytree(FIXTURES / "run-format-1", "run")
    stored = json.loads((lab.folder / "run/result.json").read_text())
    again = harness.reanalyse("run", html=False).to_dict()
    assert [one["value"] for one in again["results"]] == pytest.approx(
        [one["value"] for one in stored["results"]]
    )
    assert again["results"][0]["value"] == pytest.approx(20, abs=0.001)  # the simulated dipole's true TRP
    assert stored.keys() <= again.keys()
    assert stored["results"][0].keys() <= again["results"][0].keys()


def test_an_unfinished_run_of_format_1(lab):
    shutil.copytree(FIXTURES / "unfinished-run-format-1", "run")
    assert harness.resume("run", stored_plan=True, html=False).results[0].value == pytest.approx(
        20, abs=0.001
    )


def test_a_calibration_of_format_1(lab):
    true = {"dut": TILTED_DIPOLE, "path_loss": {"theta": 50, "phi": 53}}
    assert lab.one(
        path_loss=str(FIXTURES / "calibration-format-1.json"), simulation=true
    ).value == pytest.approx(20, abs=0.001)


def test_a_newer_format_is_named(lab):
    shutil.copytree(FIXTURES / "run-format-1", "run")
    path = lab.folder / "run/journal.jsonl"
    path.write_bytes(path.read_bytes().replace(b'"format":1', b'"format":99'))
    assert "needs a newer ota-harness" in lab.refusal("report", "run")
