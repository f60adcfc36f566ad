import pytest

import harness
from tests.benchmarks.fuzz import fuzz
from tests.formats.exports import EXPORTS


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_are_known_by_content(lab, name):
    (lab.folder / "a.dat").write_bytes(EXPORTS[name].replace("\n", " \r\n").encode())
    results, first_db = harness.integrate_file("a.dat").results, 0 if "satimo" in name else 30
    assert [(one.frequency_hz, one.value) for one in results] == [
        (1e9, pytest.approx(first_db, abs=1e-3)),
        (2e9, pytest.approx(first_db - 10, abs=1e-3)),
    ]
    assert (results[0].peak.theta_deg, results[0].directivity_dbi) in [
        (theta, pytest.approx(1.761, abs=0.002)) for theta in (90, 30, 60, 120, 150)
    ]
    assert results[1].stated_value == (pytest.approx(20) if name in ("cst", "nec") else None)


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("kept", [0.3, 0.8, 0.95])
def test_a_truncated_export_is_refused(lab, name, kept):
    assert "a.dat, line" in lab.refusal(
        "integrate", lab.write("a.dat", EXPORTS[name][: int(kept * len(EXPORTS[name]))])
    )


def test_any_export_can_be_the_device(lab):
    lab.write("a.ffd", EXPORTS["hfss"])
    run = lab.run(
        {"frequencies": ["1 GHz", "2 GHz"]},
        simulation={"dut": {"pattern": "a.ffd", "orientation": [10, 20, 30]}},
    )
    assert [one.value for one in run.results] == pytest.approx([30, 20], abs=0.005)
    assert (
        lab.json("study", "constant-step", "--step", 30, "--pattern", "a.ffd", "--trials", 50)["std_db"]
        < 0.002
    )


def test_huge_counts_and_radar_blocks_are_refused(lab):
    assert "declares" in lab.refusal(
        "integrate", lab.write("a", EXPORTS["hfss"].replace("180 7", "180 99999999999"))
    )
    assert "not an antenna's far field" in lab.refusal(
        "integrate", lab.write("a", EXPORTS["feko"].replace("Type: Gain", "Type: RCS"))
    )
    with (lab.folder / "big.csv").open("wb") as file:
        file.truncate(200_000_001)
    assert "the limit is" in lab.refusal("integrate", "big.csv")


def test_nec_comments_are_no_facts(lab):
    text = (
        EXPORTS["nec"]
        .replace(" RANGE= 1.000000E+02 METERS\n", "")
        .replace("CODE\n", "CODE\n RANGE: 140 to 150 MHz\n")
    )
    first = harness.integrate_file(lab.write("a.out", text)).results[0]
    assert first.value == pytest.approx(30 - 40, abs=1e-3)
    assert "-40.0 dB from the power that the file states" in first.warnings[0]


def test_a_sample_of_fuzzing(tmp_path):
    read, refused = fuzz(tmp_path, rounds=300, seed=0)
    assert read > 30
    assert refused > 30
