"""Draws a plan, and a bench whose simulated instruments are as unkind as real ones."""

from typing import NamedTuple

from tests.support import COARSE, TEMPLATES, TESTER, TILTED_DIPOLE, instrument, positioner

GENERATOR_DBM = -10
TESTER_DBM = -20  # the default max_level
EFFICIENCY_DB = -3
TOLERANCE_DEG = 0.5  # the default
BACKLASH_DEG = 1.5

LINK_FAULTS = ("timeout", "late-reply", "garbled", "sentinel", "dropped-link")
OWN_FAULTS = {
    "positioner": ("stall", "limit", "miss", "reset", "push"),
    "receiver": ("overload",),
    "tester": ("dropped-call", "lost-blocks"),
    "switch": (),
    "generator": (),
}
CHANCE_OF_EACH_FAULT = 0.35
CHANCE_OF_LASTING_FAULT = 0.05

# Each habit is drawn by itself. The run must cope with any of them.
AXIS_HABITS = ({"acceleration": 15}, {"coast": 0.8}, {"resolution": 0.5}, {"backlash": BACKLASH_DEG})
GENERATOR_HABITS = ({"left_on_at": GENERATOR_DBM - 5}, {"level_offset": -6}, {"sweeping": True})
TESTER_HABITS = (
    {"attenuation": 7},
    {"start_delay": 0.05},
    {"cell_off_delay": 1},
    {"power_delay": 0.3},
    {"signalling_time": 0.2},
    {"drops_when_starved": True},
    {"isolation": 40},
)


class Drawn(NamedTuple):
    """`must_stop_with` is in the error of a run that has a fault which no retry can mend."""

    plan: dict
    bench: dict
    must_stop_with: str | None


def _some_of(habits, rng):
    return {key: value for habit in habits if rng.random() < 0.4 for key, value in habit.items()}


def _draw_positioner(rng):
    """The bench's section, and the simulator's. The bench states only the backlash, which nothing shows."""
    driver = rng.choice(["ets-emcenter", "ets-2090", "maturo-ncd", "rotctld", "grbl", "two tables"])
    mechanics = {axis: _some_of(AXIS_HABITS, rng) | {"reset_at": rng.choice([0.3, 0.7, 1])} for axis in "ab"}
    for one in mechanics.values():
        if "backlash" in one:  # every try then ends in the same overshoot, so it must be within tolerance
            one["coast"] = min(one.get("coast", 0), 0.2)
    theta, phi = ({"min": -5, "backlash": 2} if "backlash" in one else {} for one in mechanics.values())
    if driver == "two tables":
        theta |= {"driver": "ets-2090", "resource": "GPIB::8::INSTR"}
        driver = "maturo-ncd"
    elif driver == "grbl":
        theta["axis"], phi["axis"] = "X", "Y"
        for one in mechanics.values():
            one["coast"] = 0  # GRBL has no encoder, so nothing could show it
    section = positioner(driver, theta, phi, poll=0.5)
    if "driver" in theta:
        del section["theta"]["axis"]
    return section, dict(zip(("theta", "phi"), mechanics.values(), strict=True))


def _draw_faults(bench, rng):
    faults = []
    for role, own_faults in OWN_FAULTS.items():
        for kind in (*LINK_FAULTS, *own_faults):
            if kind == "push" and bench["positioner"]["driver"] == "grbl":
                continue  # nor could anything show this
            if role in (*bench, "switch") and rng.random() < CHANCE_OF_EACH_FAULT:
                count = rng.choice([1, 1, 1, 2, 5]) if kind in LINK_FAULTS else 1  # five outlast the retries
                faults.append(
                    {"kind": kind, "instrument": role, "rate": rng.uniform(0.001, 0.02), "count": count}
                )
    return faults


def _add_lasting_fault(plan, bench):
    """Gives the bench a fault that must stop the run, and returns a part of the error."""
    simulation = bench["simulation"]
    if "generator" in bench:
        simulation["generator"]["min_level"] = GENERATOR_DBM + 20
        return "generator"
    if plan["measure"] == "trs" and bench["tester"]["driver"] == "rs-cmw500-lte":
        simulation["tester"]["correction_table"] = 3
        return "correction"
    simulation["positioner"]["theta"]["max"] = 150
    return "limits"


def draw(rng):
    measure = rng.choice(["trp"] * 6 + ["efficiency"] * 2 + ["trs", "trs", "beam-peak"])
    frequencies = ["2 GHz", "3 GHz"][: rng.choice([1, 1, 1, 2])]
    plan = {"grid": COARSE, "measure": measure, "frequencies": frequencies}
    if measure == "trs":
        plan["sensitivity"] = {"subframes": 200}  # fewer polls, so that the soak is quicker
    section, mechanics = _draw_positioner(rng)
    simulation = {"dut": TILTED_DIPOLE | {"efficiency": EFFICIENCY_DB}, "positioner": mechanics}
    receiver = rng.choice(["keysight-power-meter", "rs-nrp", "keysight-x-series", "rs-fsw"])
    bench = {"positioner": section, "receiver": instrument(receiver), "simulation": simulation}
    simulation["switch"] = {"rf_module": rng.random() < 0.5}
    if measure == "efficiency":
        plan["dut"] = {"passive": True}
        bench["generator"] = instrument("scpi-generator", 21, level=GENERATOR_DBM)
        simulation["generator"] = _some_of(GENERATOR_HABITS, rng)
    else:
        bench["dut"] = rng.choice([None, "tester", TEMPLATES["dut"]])
        bench["tester"] = rng.choice([TESTER, instrument("rs-cmx500-nr", 13), TEMPLATES["tester"]])
        if bench["tester"]["driver"] != "template":  # which can ask its instrument nothing
            simulation["tester"] = _some_of(TESTER_HABITS, rng)
    simulation |= {"seed": rng.randrange(10**6), "faults": _draw_faults(bench, rng)}
    must_stop_with = _add_lasting_fault(plan, bench) if rng.random() < CHANCE_OF_LASTING_FAULT else None
    return Drawn(plan, bench, must_stop_with)
