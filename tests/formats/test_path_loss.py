"""Path loss from tables and Touchstone files."""

import pytest

# Each file has 50 dB at 3 GHz and 52 dB at 4 GHz, and the tables have 3 dB more for phi.
# The plan's 3.55 GHz lies 55 % of the way from one to the other.
THETA_LOSS_DB = 50 + 0.55 * 2


@pytest.mark.parametrize(
    ("name", "text", "phi_loss_db"),
    [
        (
            "a.csv",
            "Range B\nFrequenz [MHz];Theta [dB];Phi [dB]\n4000;52,0;55,0\n3000;50,0;53,0\n",
            THETA_LOSS_DB + 3,
        ),
        ("a.txt", "freq_hz\tloss_theta_db\tloss_phi_db\n3e9\t50\t53\n4e9\t52\t55\n", THETA_LOSS_DB + 3),
        ("a.s2p", "# GHz S DB R 50\n3 -20 0 -50 0 -90 0 -20 0\n4 -20 0 -52 0 -90 0 -20 0\n", THETA_LOSS_DB),
    ],
)
def test_path_loss_files(lab, name, text, phi_loss_db):
    lab.write(name, text)
    simulation = {
        "dut": {"pattern": "isotropic", "trp": 0},
        "path_loss": {"theta": THETA_LOSS_DB, "phi": phi_loss_db},
    }
    assert lab.one(path_loss=name, simulation=simulation).value == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("heading", ["S11 (dB)", "Temperature", "Horn gain (dBi)", "Tolerance (dB)"])
def test_a_column_that_is_not_a_loss_is_refused(lab, heading):
    lab.write("a.csv", f"Frequency (GHz),{heading}\n3,20\n4,21\n")
    assert "one of loss in dB" in lab.refusal("check", lab.plan(), "--bench", lab.bench(path_loss="a.csv"))
