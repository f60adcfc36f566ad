"""The feed cable's loss varies with frequency, and a measured one wins over a stated one."""

import json

import pytest

from tests.support import COARSE, instrument

TRUE_CABLE = {"3 GHz": 2, "3.2 GHz": 3}
EFFICIENCY_DB = -1.2
SIMULATION = {
    "dut": {"pattern": "dipole", "efficiency": EFFICIENCY_DB},
    "path_loss": 50,
    "cable_loss": TRUE_CABLE,
}
PLAN = {
    "measure": ["efficiency", "trp"],
    "frequencies": ["3 GHz", "3.2 GHz"],
    "grid": COARSE,
    "dut": {"passive": True},
}
CABLE_FILES = {
    "cable.csv": "Frequency (MHz),Cable loss (dB)\n3000,2\n3200,3\n",
    "cable.s2p": "# GHz S DB R 50\n3 -20 0 -2 0 -2 0 -20 0\n3.2 -20 0 -3 0 -3 0 -20 0\n",
}


def bench(path_loss=50, **generator):
    return {
        "generator": instrument("scpi-generator", **generator),
        "path_loss": path_loss,
        "simulation": SIMULATION,
    }


def efficiencies_db(run):
    """Of both measures at both frequencies, without any average of them."""
    return [result.efficiency_db for result in run.results if result.frequency_hz]


def calibrate(lab, *options):
    bench_file = lab.bench(**bench(level=5, cable_loss=1))
    arguments = ("--bench", bench_file, "--gain", "9", "--out", "cal.json", "--simulate")
    return lab.json("calibrate", lab.plan(**PLAN), *arguments, *options)


@pytest.mark.parametrize("cable_loss", [TRUE_CABLE, *CABLE_FILES], ids=str)
def test_each_form_of_cable_loss(lab, cable_loss):
    for name, text in CABLE_FILES.items():
        lab.write(name, text)
    run = lab.run(PLAN, **bench(cable_loss=cable_loss))
    assert efficiencies_db(run) == pytest.approx([EFFICIENCY_DB] * 4, abs=1e-3)


def test_a_wrong_cable_loss_is_punished(lab):
    run = lab.run(PLAN, **bench(cable_loss=2))
    assert efficiencies_db(run)[:2] == pytest.approx([EFFICIENCY_DB, EFFICIENCY_DB - 1], abs=1e-3)


def test_the_measured_cable_wins_at_another_level(lab):
    made = calibrate(lab, "--measure-cable")
    assert [point["cable_loss_db"] for point in made["points"]] == pytest.approx([2, 3], abs=1e-3)
    run = lab.run(PLAN, **bench("cal.json", level=-10, cable_loss=1))
    assert efficiencies_db(run) == pytest.approx([EFFICIENCY_DB] * 4, abs=1e-3)
    assert any("the calibration measured 2.00 dB" in text for text in run.results[0].warnings)

    only_the_cable = lab.bench(**bench(cable_loss="cal.json"))
    assert "cable_loss: this calibration was simulated" in lab.refusal(
        "check", lab.plan(**PLAN), "--bench", only_the_cable
    )


def test_a_measured_feed_without_its_level_is_not_guessed_at(lab):
    calibrate(lab, "--measure-cable")
    stored = json.loads((lab.folder / "cal.json").read_text())
    for point in stored["points"]:
        del point["cable_loss_db"]  # as the first release wrote it
    lab.write("old.json", json.dumps(stored))
    run = lab.run(PLAN, **bench("old.json", cable_loss=TRUE_CABLE))
    assert efficiencies_db(run) == pytest.approx([EFFICIENCY_DB] * 4, abs=1e-3)
    assert any("too old" in text for text in run.results[0].warnings)


@pytest.mark.parametrize(
    ("cable_loss", "cause"),
    [
        ({"3 GHz": 2, "3.1 GHz": 3}, "3200 MHz is outside the cable's table"),
        ({"theta": 2, "phi": 3}, "one cable feeds the antenna"),
        ("lost.csv", "no such file"),
    ],
)
def test_a_cable_loss_that_cannot_serve(lab, cable_loss, cause):
    assert cause in lab.refusal(
        "check", lab.plan(**PLAN), "--bench", lab.bench(**bench(cable_loss=cable_loss))
    )
