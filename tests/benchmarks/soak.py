"""Runs with random faults, interruptions and crashes. Each must end in exactly the fault-free total."""

import contextlib
import random
import tempfile
from pathlib import Path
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


def _interrupting(rng):
    """Ctrl-C, pressed twice, at a random command."""
    send, left = Link._send, [rng.randrange(5, 6000)]

    def counted(link, command):
        left[0] -= 1
        if left[0] == 0:
            raise KeyboardInterrupt
        send(link, command)

    return mock.patch.object(Link, "_send", counted)


def soak_once(folder, seed):
    rng, lab = random.Random(seed), Lab(folder)
    plan = {
        "grid": COARSE,
        "measure": rng.choice(["trp", "trp", "trs", "beam-peak"]),
        "frequencies": ["2 GHz", "3 GHz"][: rng.randint(1, 2)],
    }
    bench = {
        "positioner": positioner(
            rng.choice(["ets-emcenter", "ets-2090", "maturo-ncd", "rotctld"]), {"max": 165}, poll=0.5
        ),
        "receiver": instrument(rng.choice(["keysight-power-meter", "rs-nrp", "keysight-x-series", "rs-fsw"])),
        "tester": rng.choice([TESTER, instrument("rs-cmx500-nr"), TEMPLATES["tester"]]),
        "dut": rng.choice([None, "tester", TEMPLATES["dut"]]),
    }
    device = TILTED_DIPOLE | {"pattern": "dipole-cluster", "seed": seed % 3}
    faults = [
        {
            "kind": kind,
            "instrument": role,
            "rate": rng.uniform(0.001, 0.015),
            "count": rng.choice([1, 1, 1, 2, 5]),
        }
        for role, own in OWN_FAULTS.items()
        for kind in (*LINK_FAULTS, *own)
        if rng.random() < 0.5
    ]
    files = lab.plan(**plan), lab.bench(**bench, simulation={"dut": device, "seed": seed, "faults": faults})
    out, run, stops = lab.new_folder(), None, 0
    while run is None:
        assert stops < 500
        with contextlib.suppress(harness.BenchError, harness.Interrupted), _interrupting(rng):
            run = harness.resume(out, html=False) if stops else harness.run(*files, True, out, html=False)
        stops += run is None
        if run is None and rng.random() < 0.3:  # a power cut, which tears what was being written
            journal = (out / "journal.jsonl").read_bytes()
            (out / "journal.jsonl").write_bytes(
                journal[: max(journal.index(b"\n") + 1, len(journal) - rng.randrange(500))]
            )
    clean = lab.run(plan, **bench, simulation={"dut": device})
    return [one.value for one in run.results], [one.value for one in clean.results], stops, run.retries


def main(runs=1000):
    exact = stops = retries = 0
    for seed in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            found, fault_free, own_stops, own_retries = soak_once(Path(folder), seed)
        exact, stops, retries = exact + (found == fault_free), stops + own_stops, retries + own_retries
        if found != fault_free:
            print(f"seed {seed}: {found} is not {fault_free}", flush=True)
    print(
        f"{exact} of {runs} runs ended in exactly the fault-free result, "
        f"through {stops:,} stops and {retries:,} retries"
    )
