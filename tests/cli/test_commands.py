import json
import os
import re
import shlex
import subprocess
import sys

import pytest

from tests.support import COMMAND, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert b"left" in done.stderr
    assert {"format": 1, "status": "complete", "simulated": True, "verdict": "pass"}.items() <= stored.items()
    assert {
        "measure": "trp",
        "frequency_hz": 3.55e9,
        "unit": "dBm",
        "points": 265,
        "readings": 530,
        "warnings": [],
    }.items() <= result.items()
    assert result["value"] == pytest.approx(23, abs=0.02)
    assert {"journal.jsonl", "samples.csv", "report.html"} <= {
        path.name for path in (lab.folder / "run").iterdir()
    }


def test_grid_prints_each_direction_once(lab):
    heading, *rows = lab.cli("grid", "constant-step", "--step", 15).stdout.splitlines()
    assert (heading, len(set(rows))) == ("theta_deg,phi_deg,weight", 266)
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


def test_every_help_has_an_example(lab):
    for (
        command
    ) in "run check resume report integrate grid study advise budget calibrate probe sim init".split():  # noqa: SIM905
        assert f"Example: ota-harness {command}" in re.sub(
            r"\x1b\[[\d;]*m", "", lab.cli(command, "--help").stdout
        )


def test_the_pytest_plug_in_imports_nothing_heavy():
    code = "import sys, harness.pytest_plugin; print({'numpy', 'pyvisa', 'pydantic'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples(lab, page):
    """Named blocks become files. Then each `$ ota-harness` line runs, and must print the lines under it."""
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", text):
        assert (page.parent / link).exists()
    for name, kind, block in re.findall(r"(?:`([\w.-]+)`:\n\n)?```(\w+)\n(.*?)```", text, re.S):
        if name:
            lab.write(name, block)
        elif kind == "python":
            exec(block, {})
        for command, shown in (
            re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M) if kind == "console" else ()
        ):
            program, *arguments = shlex.split(command)
            if program == "pytest":
                printed = subprocess.run(
                    [sys.executable, "-m", "pytest", *arguments], capture_output=True, text=True
                ).stdout
            else:
                printed = lab.cli(*arguments, status=2 if ", line " in shown else 0).output
            for line in shown.splitlines():
                assert " ".join(line.removesuffix("...").split()) in " ".join(printed.split())
