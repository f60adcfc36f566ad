"""The harness's own cost, as ratios to the least that any program would pay."""

import json
import os
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

from drivers.link import Link
from harness.acquisition.connections import open_simulated
from harness.acquisition.run_loop import RunLoop
from harness.api.preparing import load_bench
from harness.runfolder.journal import Journal
from harness.simulation.clock import VirtualClock
from tests.benchmarks.measuring import best_s, command, show
from tests.support import Lab

PLAN = {"grid": {"type": "constant-step", "step": 7.5}}


def loop_s(lab, plan):
    """The run loop's time alone, from connecting to the last reading."""
    run, took_s = RunLoop.run, []

    def timed(*arguments):
        began = time.perf_counter()
        run(*arguments)
        took_s.append(time.perf_counter() - began)

    with mock.patch.object(RunLoop, "run", timed):
        readings = sum(result.readings for result in lab.run(plan).results)
    return took_s[0], readings


def _recorded(lab):
    """Each command of a run, with its instrument and its simulated time, and each row written."""
    steps, send, write = [], Link._send, Journal.write

    def sending(link, text):
        steps.append((link.name, text, link._context.clock.now()))
        send(link, text)

    def writing(journal, event, **fields):
        steps.append((None, fields, None))
        return write(journal, event, **fields)

    with mock.patch.object(Link, "_send", sending), mock.patch.object(Journal, "write", writing):
        lab.run(PLAN)
    return steps


def _replay_s(lab, steps, wrap):
    bench = load_bench(lab.bench())
    opened, instruments = open_simulated(bench, [3.55e9]), {}
    for name, one in bench.instruments.items():
        session = opened.ports.session(name, one.settings.resource, 5)
        session.read_termination = session.write_termination = "\n"
        instruments[name] = wrap(session)
    clock: VirtualClock = opened.clock
    with (lab.folder / "rows.jsonl").open("w") as file:
        began = time.perf_counter()
        for name, text, at_s in steps:
            if name is None:
                file.write(json.dumps(text) + "\n")
                file.flush()
                os.fsync(file.fileno())
            else:
                clock.sleep(at_s - clock.now())
                instruments[name]["?" in text](text)
        return time.perf_counter() - began


def _through_pymeasure(session):
    from pymeasure.adapters import Adapter, VISAAdapter
    from pymeasure.instruments import Instrument

    adapter = VISAAdapter.__new__(VISAAdapter)
    Adapter.__init__(adapter)
    adapter.connection, adapter.manager = session, None
    instrument = Instrument(adapter, "simulated", includeSCPI=False)
    return instrument.write, instrument.values


def main():
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder))
        steps, loops = _recorded(lab), {"bare": lambda session: (session.write, session.query)}
        loops |= {"PyMeasure": _through_pymeasure} if find_spec("pymeasure") else {}
        rounds = [
            [loop_s(lab, PLAN)[0], *(_replay_s(lab, steps, wrap) for wrap in loops.values())]
            for _ in range(5)
        ]
        ours_s, bare_s, *others_s = map(min, zip(*rounds, strict=True))
        show("A reading in a bare pyvisa loop that syncs each row", f"{1000 * bare_s / 2212:.2f} ms")
        show("A reading in the harness, against that", f"{ours_s / bare_s:.2f} x", "1.5")
        show(
            "A reading in PyMeasure, against that",
            f"{others_s[0] / bare_s:.2f} x" if others_s else "install .[benchmark]",
        )

        import_s = best_s(
            lambda: subprocess.run([sys.executable, "-c", "import pyvisa, pyvisa_sim"], check=True), 7
        )
        show("Importing pyvisa and pyvisa-sim", f"{import_s:.2f} s")
        plan = lab.plan(grid={"type": "constant-step", "step": 15}, dut={"size": "15 cm"}, budget="fr1-trp")
        show(
            "check, against that",
            f"{command('check', plan, '--bench', lab.bench(), repeats=5)[0] / import_s:.1f} x",
            "4",
        )
        run_s, peak_mb = command("run", plan, "--bench", lab.bench(simulation=None), "--simulate", cwd=folder)
        show("A 266-point dry run with its report, against that", f"{run_s / import_s:.1f} x", "20")
        show("Its peak memory", f"{peak_mb:.0f} MB", "200")
