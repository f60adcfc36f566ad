"""Every driver of a role must measure the same device right, through its own simulated instrument."""

import re
import tomllib

import pytest

import harness
from drivers import registry
from tests.support import (
    BENCH,
    COARSE,
    ROOT,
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


def each(cases):
    return pytest.mark.parametrize(
        ("role", "settings"), cases, ids=[f"{role}-{one['driver']}" for role, one in cases]
    )


# A device control that only takes commands has no replies to spoil.
ANSWERING = [case for case in CASES if case[1]["driver"] != "manual" and case != ("dut", TEMPLATES["dut"])]


def measure(lab, role, settings, faults=()):
    plan = {
        "grid": COARSE,
        "frequencies": ["2 GHz", "3 GHz"],
        "measure": "trs" if role == "tester" else "trp",
        "dut": {"passive": role == "generator"},
    }
    bench = {role: settings, "path_loss": {"theta": {"1 GHz": 40, "4 GHz": 49}, "phi": 44}}
    return lab.run(plan, **bench, simulation={"dut": TILTED_DIPOLE, "faults": list(faults)})


def test_no_driver_is_left_out():
    assert {(role, one["driver"]) for role, one in CASES} == {
        (role, name) for role, names in registry.BUILT_IN.items() for name in names
    }


@each(CASES)
def test_measures_the_truth(lab, role, settings):
    run = measure(lab, role, settings)
    # A reply that is late by half a time-out is still in time for a long measurement.
    assert run.retries == 0
    for result in run.results:
        assert (
            -100 <= result.value <= -99.5 if role == "tester" else result.value == pytest.approx(20, abs=1e-3)
        )


@each(ANSWERING)
def test_survives_each_link_fault(lab, role, settings):
    kinds = ("timeout", "late-reply", "garbled", "sentinel", "dropped-link")
    run = measure(
        lab,
        role,
        settings,
        [{"kind": kind, "instrument": role, "after": 1 + 3 * n} for n, kind in enumerate(kinds)],
    )
    assert [result.value for result in run.results] == [
        result.value for result in measure(lab, role, settings).results
    ]
    # A reply that is late by half a time-out is still in time for a long measurement.
    assert run.retries == len(journal(run.folder, "retry")) >= (1 if role == "dut" else len(kinds) - 1)


@each([case for case in ANSWERING if case[0] == "positioner"])
def test_a_stall_or_a_limit_stops_the_run(lab, role, settings):
    for kind in ("stall", "limit"):
        with pytest.raises(harness.BenchError, match=r"positioner: the (theta|phi) axis .*command"):
            measure(lab, role, settings, [{"kind": kind, "instrument": role, "after": 5}])


def test_the_tester_can_key_the_device(lab):
    assert lab.one({"grid": COARSE}, tester=TESTER, dut="tester").value == pytest.approx(20, abs=1e-3)


def test_the_documented_driver_works_from_another_package(lab, monkeypatch):
    page = (ROOT / "docs/add-a-driver.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", page, re.S))
    for name in ("acme_meter.py", "acme.yaml"):
        lab.write(name, blocks[name])
    ((group, points),) = tomllib.loads(blocks["pyproject.toml"])["project"]["entry-points"].items()
    (lab.folder / "acme-1.dist-info").mkdir()
    lab.write("acme-1.dist-info/METADATA", "Name: acme\nVersion: 1\n")
    lab.write(
        "acme-1.dist-info/entry_points.txt",
        f"[{group}]\n" + "".join(f"{k} = {v}\n" for k, v in points.items()),
    )
    monkeypatch.syspath_prepend(lab.folder)
    registry._installed.cache_clear()
    try:
        assert lab.one({"grid": COARSE}, receiver=instrument("acme-meter")).value == pytest.approx(
            20, abs=1e-3
        )
    finally:
        registry._installed.cache_clear()
