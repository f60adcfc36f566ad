"""One driver, connected to its simulated instrument, with the chamber's true state in view."""

from types import SimpleNamespace

from drivers.context import Context
from harness.api.preparing import load_bench
from harness.simulation.assembly import SimulatedBench
from harness.simulation.backend import SimulatedPorts
from harness.simulation.chamber import Job
from harness.simulation.clock import VirtualClock


def simulated(lab, role, section, **habits):
    """The driver, not yet connected; the chamber; and what the driver has sent, recorded and noted."""
    bench = load_bench(lab.bench(**{role: section}, simulation={role: habits}))
    clock = VirtualClock()
    world = SimulatedBench(bench, Job(), clock)
    seen = SimpleNamespace(chamber=world.chamber, traffic=[], notes=[], records={})
    context = Context(
        SimulatedPorts(world.instruments, clock),
        clock,
        ask=None,
        note=seen.notes.append,
        log=lambda name, way, text: seen.traffic.append(text),
        record=lambda name, setting, value: seen.records.update({setting: value}),
    )
    instrument = bench.instruments[role]
    return instrument.driver(role, instrument.settings, context), seen
