"""What an instrument says that it is set to reaches the journal and the report."""

from drivers.receivers.keysight_power_meter import KeysightPowerMeter
from tests.support import journal

CUT = {"theta": 90, "step": 90}


def test_each_distinct_value_is_kept_once(lab, monkeypatch):
    real_tune = KeysightPowerMeter.tune

    def tune(meter, frequency_hz):
        real_tune(meter, frequency_hz)
        meter.record("range", "<upper>" if frequency_hz > 2.5e9 else "lower")

    monkeypatch.setattr(KeysightPowerMeter, "tune", tune)
    run = lab.run({"measure": "cut", "grid": None, "cut": CUT, "frequencies": ["2 GHz", "3 GHz"]}, html=True)
    ranges = [record for record in journal(run.folder, "setting") if record["setting"] == "range"]
    assert [(one["instrument"], one["value"]) for one in ranges] == [
        ("receiver", "lower"),
        ("receiver", "<upper>"),
    ]
    assert "lower; &lt;upper&gt;" in (run.folder / "report.html").read_text(encoding="utf-8")


def test_a_probe_gives_the_identity_first_and_then_the_settings(lab):
    output = lab.cli("probe", lab.bench(), "--simulate").stdout
    identity, *settings = output.partition("receiver: ok")[2].strip().splitlines()
    assert identity.startswith("Keysight")
    assert "  unit: W" in settings
