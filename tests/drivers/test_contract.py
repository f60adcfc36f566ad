"""Every driver of a role must measure the same device right, through its own simulated instrument."""

import pytest

import harness
from drivers import registry
from tests.support import (
    BENCH,
    COARSE,
    TEMPLATES,
    TESTER,
    TILTED_DIPOLE,
    instrument,
    journal,
    positioner,
)

WHOLE_THETA = {"theta": TEMPLATES["positioner"]["theta"] | {"max": 180}}
CASES = [
    *(
        ("positioner", positioner(name))
        for name in ("ets-emcenter", "ets-2090", "maturo-ncd", "rotctld", "manual")
    ),
    ("positioner", positioner(dialect="old", setup=["1AS4"])),
    ("positioner", positioner("maturo-ncd", resource="GPIB::7::INSTR")),
    ("positioner", positioner("rotctld", theta={"axis": "azimuth"})),
    ("positioner", TEMPLATES["positioner"] | WHOLE_THETA),
    ("positioner", TEMPLATES["positioner"] | WHOLE_THETA | {"busy": None}),
    ("switch", BENCH["switch"]),
    ("switch", BENCH["switch"] | {"open_first": False}),
    ("switch", instrument("ets-emswitch", slot=5, relay="B", paths={"theta": 1, "phi": 4})),
    ("switch", {"driver": "manual"}),
    ("switch", TEMPLATES["switch"]),
    *(
        ("receiver", instrument(name))
        for name in ("keysight-power-meter", "rs-nrp", "keysight-x-series", "rs-fsw")
    ),
    ("receiver", {"driver": "manual"}),
    ("receiver", TEMPLATES["receiver"]),
    ("generator", instrument("scpi-generator", level=21.5, cable_loss=1.5)),
    *((role, instrument(name)) for role in ("dut", "tester") for name in ("rs-cmw500-lte", "rs-cmx500-nr")),
    ("dut", {"driver": "manual"}),
    ("dut", TEMPLATES["dut"]),
    ("tester", TEMPLATES["tester"]),
]


# A device control that only takes commands has no replies for a link fault to strike.
ANSWERING = [
    (role, settings)
    for role, settings in CASES
    if settings["driver"] != "manual" and settings != TEMPLATES["dut"]
]
LINK_FAULTS = ("timeout", "late-reply", "garbled", "sentinel", "dropped-link")


def each(cases):
    names = [f"{role}-{settings['driver']}" for role, settings in cases]
    return pytest.mark.parametrize(("role", "settings"), cases, ids=names)


def measure(lab, role, settings, faults=()):
    """Measure the tilted dipole at two frequencies, with one instrument of the usual bench replaced."""
    plan = {
        "grid": COARSE,
        "frequencies": ["2 GHz", "3 GHz"],
        "measure": "trs" if role == "tester" else "trp",
        "dut": {"passive": role == "generator"},
    }
    bench = {role: settings, "path_loss": {"theta": {"1 GHz": 40, "4 GHz": 49}, "phi": 44}}
    return lab.run(plan, **bench, simulation={"dut": TILTED_DIPOLE, "faults": list(faults)})


def test_no_driver_is_left_out():
    tested = {(role, settings["driver"]) for role, settings in CASES}
    built_in = {(role, name) for role, names in registry.BUILT_IN.items() for name in names}
    assert tested == built_in


@each(CASES)
def test_measures_the_truth(lab, role, settings):
    run = measure(lab, role, settings)
    assert run.retries == 0
    for result in run.results:
        if role == "tester":
            # The search gives the lowest level that works, which is up to one 0.5 dB step above the truth.
            assert -100 <= result.value <= -99.5
        else:
            # The dipole radiates 20 dBm. So does the lossless one that the generator feeds: 21.5 - 1.5.
            assert result.value == pytest.approx(20, abs=1e-3)


@each(ANSWERING)
def test_survives_each_link_fault(lab, role, settings):
    # One fault of each kind, at every third operation.
    faults = [{"kind": kind, "instrument": role, "after": 1 + 3 * n} for n, kind in enumerate(LINK_FAULTS)]
    faulty = measure(lab, role, settings, faults)
    sound = measure(lab, role, settings)
    assert [result.value for result in faulty.results] == [result.value for result in sound.results]

    # A reply that is late by half a time-out is still in time for a long measurement.
    fewest_retries = len(LINK_FAULTS) - 1
    if role == "dut":
        fewest_retries = 1  # it may be retuned too seldom to meet the later faults
    assert faulty.retries >= fewest_retries
    assert faulty.retries == len(journal(faulty.folder, "retry"))


@each([(role, settings) for role, settings in ANSWERING if role == "positioner"])
def test_a_stall_or_a_limit_stops_the_run(lab, role, settings):
    for kind in ("stall", "limit"):
        with pytest.raises(harness.BenchError, match=r"positioner: the (theta|phi) axis .*command"):
            measure(lab, role, settings, [{"kind": kind, "instrument": role, "after": 5}])


def test_the_tester_can_key_the_device(lab):
    assert lab.one({"grid": COARSE}, tester=TESTER, dut="tester").value == pytest.approx(20, abs=1e-3)
