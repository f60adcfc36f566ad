"""What reaches the operator: on the command line, through Python, and in the traffic log."""

import logging
import re
import warnings

import pytest

import harness
from tests.support import COARSE

# The bench cannot retune the device, which is warned of before the run.
WARNED_PLAN = {"grid": COARSE, "frequencies": ["2 GHz", "3 GHz"]}


def test_the_command_line_shows_notices_and_warnings_and_keeps_traffic_apart(lab):
    done = lab.cli(
        "run",
        lab.plan(**WARNED_PLAN),
        "--bench",
        lab.bench(),
        "--simulate",
        "--no-html",
        "--out",
        "run",
        "--log-traffic",
    )
    notice, warning, *_ = done.stderr.splitlines()
    assert notice == "Simulated run in run"
    assert re.fullmatch(r"Warning: The plan has several frequencies.*[^.]\.", warning)
    assert "READ?" not in done.stderr
    traffic = (lab.folder / "run/traffic.log").read_bytes()
    assert re.search(rb"\n\d\d:\d\d:\d\d\.\d{6} receiver > 'READ\?'\n", traffic)


def test_python_is_quiet_unless_logging_is_set_up(lab, capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])  # as in a script, without pytest's own
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        run = lab.run(WARNED_PLAN)
    assert run.results[0].warnings
    assert capsys.readouterr() == ("", "")


def test_a_result_file_that_cannot_be_written_is_warned_of(lab):
    folder = lab.run({"grid": COARSE}).folder
    (folder / "samples.csv").unlink()
    (folder / "samples.csv").mkdir()  # as good as a file that Excel holds open
    for function in (harness.reanalyse, harness.resume):
        with pytest.warns(UserWarning, match="samples.csv could not be written"):
            function(folder, html=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        printed = lab.cli("report", folder, "--no-html").stderr
    assert re.fullmatch(r"Warning: .*samples.csv could not be written: .*\.\n", printed)
