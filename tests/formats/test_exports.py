"""The exports of solvers and chambers."""

import pytest

import harness
from tests.benchmarks.fuzz import fuzz
from tests.formats.exports import EXPORTS

ONE_WATT_DBM = 30
SHORT_DIPOLE_DBI = 1.761  # 10 log10(1.5)


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_are_known_by_content(lab, name):
    with_trailing_spaces_and_crlf = EXPORTS[name].replace("\n", " \r\n")
    (lab.folder / "a.dat").write_bytes(with_trailing_spaces_and_crlf.encode())
    first, second = harness.integrate_file("a.dat").results

    # Satimo files hold gain, whose total is 0 dB for a lossless antenna.
    expected_db = 0 if "satimo" in name else ONE_WATT_DBM
    assert (first.frequency_hz, second.frequency_hz) == (1e9, 2e9)
    assert first.value == pytest.approx(expected_db, abs=1e-3)
    assert second.value == pytest.approx(expected_db - 10, abs=1e-3)
    assert first.directivity_dbi == pytest.approx(SHORT_DIPOLE_DBI, abs=0.002)
    assert first.peak.theta_deg in (30, 60, 90, 120, 150)  # the peak is a ring, tilted clear of the poles
    if name in ("cst", "nec"):
        assert second.stated_value == pytest.approx(ONE_WATT_DBM - 10)
    else:
        assert second.stated_value is None


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("share_kept", [0.3, 0.8, 0.95])
def test_a_truncated_export_is_refused(lab, name, share_kept):
    text = EXPORTS[name]
    path = lab.write("a.dat", text[: int(share_kept * len(text))])
    assert "a.dat, line" in lab.refusal("integrate", path)


def test_any_export_can_be_the_device(lab):
    lab.write("a.ffd", EXPORTS["hfss"])
    run = lab.run(
        {"frequencies": ["1 GHz", "2 GHz"]},
        simulation={"dut": {"pattern": "a.ffd", "orientation": [10, 20, 30]}},
    )
    totals_dbm = [result.value for result in run.results]
    assert totals_dbm == pytest.approx([ONE_WATT_DBM, ONE_WATT_DBM - 10], abs=0.005)
    # A 30 degree grid integrates a short dipole exactly, whichever way it is turned.
    study = lab.json("study", "constant-step", "--step", 30, "--pattern", "a.ffd", "--trials", 50)
    assert study["std_db"] < 0.002


def test_a_huge_count_is_refused(lab):
    path = lab.write("a", EXPORTS["hfss"].replace("180 7", "180 99999999999"))
    assert "declares" in lab.refusal("integrate", path)


def test_a_radar_cross_section_is_refused(lab):
    path = lab.write("a", EXPORTS["feko"].replace("Type: Gain", "Type: RCS"))
    assert "not an antenna's far field" in lab.refusal("integrate", path)


def test_a_file_over_200_megabytes_is_refused(lab):
    with (lab.folder / "big.csv").open("wb") as file:
        file.truncate(200_000_001)
    assert "the limit is" in lab.refusal("integrate", "big.csv")


def test_a_nec_comment_is_not_taken_for_the_range(lab):
    text = EXPORTS["nec"].replace(" RANGE= 1.000000E+02 METERS\n", "")
    text = text.replace("CODE\n", "CODE\n RANGE: 140 to 150 MHz\n")
    first = harness.integrate_file(lab.write("a.out", text)).results[0]
    # With no range stated, the fields at 100 m are read as those at 1 m, which is 40 dB too weak.
    assert first.value == pytest.approx(ONE_WATT_DBM - 40, abs=1e-3)
    assert "-40.0 dB from the power that the file states" in first.warnings[0]


def test_a_sample_of_fuzzing(tmp_path):
    read, refused = fuzz(tmp_path, rounds=300, seed=0)
    assert read > 30
    assert refused > 30
