"""Drivers from another package, taken from the manual's own examples and installed by an entry point."""

import re
import sys
import tomllib

import pytest

from drivers import registry
from tests.support import COARSE, ROOT, instrument

PAGE = (ROOT / "docs/add-a-driver.md").read_text(encoding="utf-8")
# The page gives each file as its name in backquotes, a colon, and a block of code.
EXAMPLE_FILES = dict(re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))

PASSIVE_PLAN = {"measure": ["trp", "efficiency"], "grid": COARSE, "dut": {"passive": True}}
GENERATOR = instrument("acme-generator", level=5, cable_loss=2)


@pytest.fixture
def install(lab, monkeypatch):
    """Gives a function that installs a package of the example files, with these entry points."""

    def install_package(entry_points, group=registry.ENTRY_POINT_GROUP, changed_files=None):
        for name, text in (EXAMPLE_FILES | (changed_files or {})).items():
            lab.write(name, text)
        (lab.folder / "acme-1.dist-info").mkdir()
        lab.write("acme-1.dist-info/METADATA", "Name: acme\nVersion: 1\n")
        lines = [f"{name} = {target}" for name, target in entry_points.items()]
        lab.write("acme-1.dist-info/entry_points.txt", "\n".join([f"[{group}]", *lines]))
        monkeypatch.syspath_prepend(lab.folder)
        registry._installed.cache_clear()

    yield install_package
    registry._installed.cache_clear()
    sys.modules.pop("acme_meter", None)
    sys.modules.pop("acme_generator", None)


def test_the_documented_meter_measures_the_truth(lab, install):
    ((group, entry_points),) = tomllib.loads(EXAMPLE_FILES["pyproject.toml"])["project"][
        "entry-points"
    ].items()
    install(entry_points, group)
    result = lab.one({"grid": COARSE}, receiver=instrument("acme-meter"))
    assert result.value == pytest.approx(20, abs=1e-3)  # the usual bench's dipole


def test_the_documented_generator_feeds_the_antenna(lab, install):
    install({"acme-generator": "acme_generator:AcmeGenerator"})
    antenna = {"pattern": "dipole", "efficiency": -6}
    trp, efficiency = lab.run(PASSIVE_PLAN, generator=GENERATOR, simulation={"dut": antenna}).results
    assert trp.value == pytest.approx(-3, abs=1e-3)  # 5 dBm, less 2 dB of cable and 6 dB in the antenna
    assert efficiency.value == pytest.approx(-6, abs=1e-3)


@pytest.mark.parametrize(
    ("base_class", "remedy"),
    [
        ("Source", "must subclass drivers.Generator,"),
        ("Generator", "settings_type must subclass drivers.GeneratorSettings"),
    ],
)
def test_a_source_of_unknown_level_is_refused_as_a_generator(lab, install, base_class, remedy):
    module = f"""
from drivers import {base_class}, SourceSettings

class NoLevel({base_class}):
    settings_type = SourceSettings

    def transmit(self, frequency_hz): ...
    def rf_off(self): ...
"""
    install({"acme-generator": "acme_generator:NoLevel"}, changed_files={"acme_generator.py": module})
    bench = lab.bench(generator=instrument("acme-generator"))
    message = " ".join(lab.refusal("check", lab.plan(**PASSIVE_PLAN), "--bench", bench).split())
    assert bench.name in message
    assert "'acme-generator' has no known output level" in message
    assert remedy in message
    assert "fails to load" not in message
    lab.cli("check", lab.plan(), "--bench", bench)  # a plan that does not use the generator is not affected
