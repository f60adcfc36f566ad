"""Drivers from another package, taken from the manual's own examples and installed by an entry point."""

import runpy

import pytest

from harness.testing import scripted
from tests.support import COARSE, instrument

PASSIVE_PLAN = {"measure": ["trp", "efficiency"], "grid": COARSE, "dut": {"passive": True}}
GENERATOR = instrument("acme-generator", level=5, cable_loss=2)


def test_the_documented_bench_measures_the_truth(lab, acme):
    acme.install()
    run = lab.json("run", "plan.yaml", "--bench", "bench.yaml", "--simulate", "--no-html")
    (result,) = run["results"]
    assert result["value"] == pytest.approx(20, abs=1e-3)  # the dipole of the page's bench


@pytest.mark.parametrize("name", ["test_transcript", "test_contract"])
def test_the_documented_tests_pass(acme, name):
    acme.install()
    runpy.run_path("test_acme.py")[name]()


def test_the_documented_meter_records_what_it_is_told(acme):
    acme.install()
    meter, script = scripted("receiver", instrument("acme-meter", averages=5))
    script.expect(meter.set_up, "AVG 5", ("AVG?", "8"))
    assert script.recorded == {"averages": "8"}


def test_the_documented_generator_feeds_the_antenna(lab, acme):
    acme.install()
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
def test_a_source_of_unknown_level_is_refused_as_a_generator(lab, acme, base_class, remedy):
    module = f"""
from drivers import {base_class}, SourceSettings

class AcmeGenerator({base_class}):
    settings_type = SourceSettings

    def transmit(self, frequency_hz): ...
    def rf_off(self): ...
"""
    acme.files["acme_generator.py"] = module
    acme.install()
    bench = lab.bench(generator=instrument("acme-generator"))
    message = " ".join(lab.refusal("check", lab.plan(**PASSIVE_PLAN), "--bench", bench).split())
    assert bench.name in message
    assert "'acme-generator' has no known output level" in message
    assert remedy in message
    assert "cannot be used" not in message
    lab.cli("check", lab.plan(), "--bench", bench)  # a plan that does not use the generator is not affected
