"""The steps of Getting started, on the simulator."""


def test_a_simulated_calibration_serves_a_rehearsal_but_no_real_run(lab):
    plan = lab.plan(limits={"min": 13})
    lab.cli("calibrate", plan, "--gain", "9.5", "--out", "range.json")
    bench = lab.bench(path_loss="range.json")
    assert lab.json("check", plan, "--bench", bench, "--simulate")["warnings"] == []
    lab.cli("run", plan, "--bench", bench, "--simulate", "--no-html")
    assert "To rehearse, add --simulate" in lab.refusal("check", plan, "--bench", bench)
