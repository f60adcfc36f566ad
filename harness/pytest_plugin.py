"""The `ota_bench` fixture. Nothing heavy is imported until a test runs a plan."""

import itertools
import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

import harness

if TYPE_CHECKING:
    from harness import Result


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("ota-harness")
    group.addoption(
        "--ota-bench", metavar="FILE", help="The bench file. It is simulated unless --ota-real is given."
    )
    group.addoption("--ota-real", action="store_true", help="Use the bench's real instruments.")
    group.addoption(
        "--ota-out", metavar="DIR", help="Keep run folders here. Default for a real bench: runs/."
    )
    parser.addini("ota_bench", "The bench file, relative to this file.", type="paths")


@dataclass
class OtaBench:
    """`run` measures a plan, whose path is relative to the test's file."""

    simulated: bool
    _bench: Path | None
    _plans: Path
    _out: Path
    _html: bool

    def run(self, plan: str | PathLike[str]) -> "Result":
        names = (self._out.with_name(f"{self._out.name}-{number}") for number in itertools.count(1))
        path = self._plans / plan if (self._plans / plan).exists() else plan
        folder = next(name for name in names if not name.exists())
        return harness.run(path, self._bench, self.simulated, folder, html=self._html)


@pytest.fixture
def ota_bench(request: pytest.FixtureRequest, tmp_path: Path) -> OtaBench:
    """A simulated bench, or with --ota-real the real one, so that one test serves both."""
    option = request.config.getoption
    named, real = (
        option("--ota-bench") or next(iter(request.config.getini("ota_bench")), None),
        option("--ota-real"),
    )
    if real and not named:
        pytest.exit("--ota-real needs a bench: give --ota-bench FILE, or ota_bench in the ini file", 4)
    if real and hasattr(request.config, "workerinput"):
        pytest.fail("a real chamber serves one test at a time: run without pytest-xdist", pytrace=False)
    # pytest deletes old temporary folders, and a real scan must never be lost.
    kept = option("--ota-out") or (request.config.rootpath / "runs" if real else None)
    out = Path(kept or tmp_path) / re.sub(r"[^\w-]+", "-", request.node.name)[:60]
    return OtaBench(not real, Path(named) if named else None, request.path.parent, out, bool(kept))
