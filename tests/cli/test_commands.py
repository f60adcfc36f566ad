"""The commands, as a user runs them."""

import json
import os
import re
import subprocess

import pytest

from tests.support import COMMAND, ROOT

COMMANDS = [
    "init",
    "check",
    "run",
    "resume",
    "report",
    "probe",
    "calibrate",
    "sim",
    "integrate",
    "budget",
    "grid",
    "study",
    "advise",
]
POINTS_AT_15_DEGREES = 11 * 24 + 2  # 11 rings of 24 points, and the two poles
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def test_the_main_job_on_a_cp1252_console(lab):
    plan = lab.write("plan.yaml", (ROOT / "configs/plans/trp.yaml").read_text().replace("handset", "手机"))
    done = subprocess.run(
        [*COMMAND, "run", plan, "--out", "run"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    stored = json.loads((lab.folder / "run/result.json").read_text())
    (result,) = stored["results"]
    assert done.returncode == 0
    for text in (b"SIMULATED", b"Peak EIRP", b"Directivity", b"Expanded uncertainty", b"Verdict: PASS"):
        assert text in done.stdout
    assert b"left" in done.stderr  # the progress line's estimate of the time left

    assert stored["format"] == 1
    assert stored["status"] == "complete"
    assert stored["simulated"] is True
    assert stored["verdict"] == "pass"

    assert result["measure"] == "trp"
    assert result["frequency_hz"] == 3.55e9
    assert result["value"] == pytest.approx(23, abs=0.02)  # the simulated device's true TRP
    assert result["unit"] == "dBm"
    assert result["points"] == POINTS_AT_15_DEGREES - 1  # the positioner cannot reach the pole at theta 180
    assert result["readings"] == 2 * result["points"]  # one for each polarisation
    assert result["warnings"] == []

    for name in ("journal.jsonl", "samples.csv", "report.html"):
        assert (lab.folder / "run" / name).exists()


def test_grid_prints_each_direction_once(lab):
    heading, *rows = lab.cli("grid", "constant-step", "--step", 15).stdout.splitlines()
    assert heading == "theta_deg,phi_deg,weight"
    assert len(rows) == len(set(rows)) == POINTS_AT_15_DEGREES
    assert sum(float(row.split(",")[2]) for row in rows) == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("grid constant-stpe --step 15", "did you mean 'constant-step'"),
        ("grid constant-step --step 17", "--step"),
        ("grid optimised --points 100000", "the limit is"),
        ("study constant-step --step 15 --trials 1e9", "--trials"),
        ("study constant-step --step 15 --theta-max 90", "at most 15%"),
        ("study constant-step --step 15 --pattern dipol", "did you mean 'dipole'"),
        ("advise --size 15cm --frequency 3550", "write the unit"),
        ("advise --size 5m --frequency 28GHz", "the limit is"),
        ("report .", "not a run folder"),
        ("resume nowhere", "not a run folder"),
        ("run nothing.yaml", "no such file"),
        ("integrate .", "not a file"),
    ],
)
def test_bad_options(lab, arguments, cause):
    assert cause in lab.refusal(*arguments.split())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(lab, command):
    help_text = COLOUR_CODE.sub("", lab.cli(command, "--help").stdout)
    assert f"Example: ota-harness {command}" in help_text
    assert "<bool>" not in help_text
