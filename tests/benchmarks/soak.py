"""Runs with random faults, interruptions and crashes. Each must end in exactly the fault-free total."""

import contextlib
import random
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import harness
from drivers.link import Link
from tests.support import COARSE, TEMPLATES, TESTER, TILTED_DIPOLE, Lab, instrument, positioner

LINK_FAULTS = ("timeout", "late-reply", "garbled", "sentinel", "dropped-link")
OWN_FAULTS = {
    "positioner": ("stall", "limit"),
    "receiver": ("overload",),
    "tester": ("dropped-call",),
    "switch": (),
}
CHANCE_OF_EACH_FAULT = 0.5
CHANCE_OF_POWER_CUT = 0.3  # after each stop
MOST_BYTES_LOST = 500  # in a power cut: two or three records
MOST_STOPS = 500  # any more, and the run is making no progress


class Soaked(NamedTuple):
    """The results of a run with faults and of the same run without, and what the first went through."""

    found: list[float]
    fault_free: list[float]
    stops: int
    retries: int


def _random_plan(rng):
    measure = rng.choice(["trp", "trp", "trs", "beam-peak"])
    frequency_count = rng.randint(1, 2)
    return {"grid": COARSE, "measure": measure, "frequencies": ["2 GHz", "3 GHz"][:frequency_count]}


def _random_bench(rng):
    positioner_driver = rng.choice(["ets-emcenter", "ets-2090", "maturo-ncd", "rotctld"])
    receiver_driver = rng.choice(["keysight-power-meter", "rs-nrp", "keysight-x-series", "rs-fsw"])
    return {
        "positioner": positioner(positioner_driver, theta={"max": 165}, poll=0.5),
        "receiver": instrument(receiver_driver),
        "tester": rng.choice([TESTER, instrument("rs-cmx500-nr"), TEMPLATES["tester"]]),
        "dut": rng.choice([None, "tester", TEMPLATES["dut"]]),
    }


def _random_faults(rng):
    faults = []
    for role, own_faults in OWN_FAULTS.items():
        for kind in (*LINK_FAULTS, *own_faults):
            if rng.random() < CHANCE_OF_EACH_FAULT:
                rate = rng.uniform(0.001, 0.015)
                count = rng.choice([1, 1, 1, 2, 5])  # five in a row outlast the retries
                faults.append({"kind": kind, "instrument": role, "rate": rate, "count": count})
    return faults


def _interrupting(rng):
    """Presses Ctrl-C twice at a random command, unless the session ends sooner."""
    real_send = Link._send
    commands_left = rng.randrange(5, 6000)

    def send(link, command):
        nonlocal commands_left
        commands_left -= 1
        if commands_left == 0:
            raise KeyboardInterrupt
        real_send(link, command)

    return mock.patch.object(Link, "_send", send)


def _cut_power(folder, rng):
    """Cuts off the end of the journal, but never its header."""
    path = folder / "journal.jsonl"
    content = path.read_bytes()
    header_length = content.index(b"\n") + 1
    length = len(content) - rng.randrange(MOST_BYTES_LOST)
    path.write_bytes(content[: max(header_length, length)])


def _run_to_the_end(plan_file, bench_file, out, rng):
    """Resumes a run until it is complete. Returns its result, and how often it stopped."""
    for stops in range(MOST_STOPS):
        with contextlib.suppress(harness.BenchError, harness.Interrupted), _interrupting(rng):
            if stops == 0:
                return harness.run(plan_file, bench_file, simulate=True, out=out, html=False), stops
            return harness.resume(out, html=False), stops
        if rng.random() < CHANCE_OF_POWER_CUT:
            _cut_power(out, rng)
    raise AssertionError(f"the run is unfinished after {MOST_STOPS} stops")


def soak_once(folder, seed):
    """Makes one random run with faults, and the same run without them."""
    rng = random.Random(seed)
    lab = Lab(folder)
    plan = _random_plan(rng)
    bench = _random_bench(rng)
    device = TILTED_DIPOLE | {"pattern": "dipole-cluster", "seed": seed % 3}
    faulty = {"dut": device, "seed": seed, "faults": _random_faults(rng)}

    run, stops = _run_to_the_end(
        lab.plan(**plan), lab.bench(**bench, simulation=faulty), lab.new_folder(), rng
    )
    clean = lab.run(plan, **bench, simulation={"dut": device})
    return Soaked(
        found=[result.value for result in run.results],
        fault_free=[result.value for result in clean.results],
        stops=stops,
        retries=run.retries,
    )


def main(runs=1000):
    exact = stops = retries = 0
    for seed in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            soaked = soak_once(Path(folder), seed)
        stops += soaked.stops
        retries += soaked.retries
        if soaked.found == soaked.fault_free:
            exact += 1
        else:
            print(f"seed {seed}: {soaked.found} is not {soaked.fault_free}", flush=True)
    print(
        f"{exact} of {runs} runs ended in exactly the fault-free result, "
        f"through {stops:,} stops and {retries:,} retries"
    )
