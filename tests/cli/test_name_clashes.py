"""A user's project may have a `harness` or `drivers` of its own."""

import json
import os
import subprocess
import sys
import tomllib

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PLUG_IN = PROJECT["entry-points"]["pytest11"]["ota_harness"]


def python(*arguments):
    """Runs Python in the user's project, which comes before us on its path."""
    settings = {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | settings
    )


def test_a_project_with_its_own_harness_keeps_its_tests(lab):
    lab.write("harness.py", "WIRES = 3")
    lab.write(
        "test_own.py",
        "import harness\ndef test_own(): assert harness.WIRES == 3\ndef test_ours(ota_bench): pass\n",
    )
    shown = python("-m", "pytest", "-p", PLUG_IN).stdout
    assert "1 passed, 1 error" in shown
    assert "harness.py hides the package 'harness'" in shown


def test_a_plain_drivers_folder_still_imports_and_a_hidden_module_is_named(lab):
    (lab.folder / "drivers").mkdir()
    lab.write("drivers/oven.py", "DEGREES = 85")
    lab.write("drivers/settings.py", "PORT = 1")
    lab.write(
        "test_own.py",
        "def test_oven(): from drivers.oven import DEGREES\n"
        "def test_port(): from drivers.settings import PORT\n",
    )
    shown = python("-m", "pytest", "-p", PLUG_IN).stdout
    assert "1 failed, 1 passed" in shown
    assert "settings.py is hidden by 'drivers.settings'" in shown


def test_the_command_says_what_hides_it(lab):
    (lab.folder / "drivers").mkdir()
    lab.write("drivers/__init__.py", "")
    module, function = PROJECT["scripts"]["ota-harness"].split(":")
    done = python("-c", f"import {module}; {module}.{function}()", "check", "trp", "--json")
    assert done.returncode == 4
    assert "hides the package 'drivers'" in json.loads(done.stdout)["error"]


def test_the_plug_in_imports_nothing_of_ours_and_keeps_its_first_name(lab):
    code = f"""
import sys, {PLUG_IN}
assert not {{'harness', 'drivers', 'numpy'}} & set(sys.modules)
from harness.pytest_plugin import OtaBench, ota_bench, pytest_addoption
"""
    assert python("-c", code).stderr == ""
