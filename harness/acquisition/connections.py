"""The one place that opens a bench: on real VISA, on the simulator, or as a simulator behind sockets."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from drivers.context import Clock, Ports, Request, WallClock
from drivers.faults import InstrumentFault
from harness.acquisition.interrupts import stopping_at_once
from harness.config.bench import Bench
from harness.config.document import raise_input_errors
from harness.errors import InputError
from harness.formats.path_loss import Curve


@dataclass(frozen=True)
class Connection:
    """Nothing is contacted until a driver asks `ports` for a session."""

    ports: Ports
    clock: Clock
    ask: Callable[[str, Request], str]


def _forget_typing_ahead() -> None:
    """Or one Enter too many would confirm a move that nobody made."""
    if not (sys.stdin and sys.stdin.isatty()):
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def ask_at_terminal(instrument: str, request: Request) -> str:
    _forget_typing_ahead()
    print(f"\n{request.text}: ", end="", file=sys.stderr, flush=True)
    with stopping_at_once():
        answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        raise InstrumentFault(instrument, f"nobody is at the keyboard to do this: {request.text}")
    return answer.strip()


def open_real(bench: Bench) -> Connection:
    import pyvisa

    from drivers.ports import VisaPorts

    try:
        manager = pyvisa.ResourceManager(bench.file.visa or "")
        if type(manager.visalib).__module__.startswith("pyvisa_sim"):
            raise ValueError("pyvisa is set to its simulator, which a real run never uses")
    except Exception as error:  # each backend fails to load in its own way
        bench.document.add_error(
            ("visa",), f'VISA cannot be used: {error}. For LAN instruments, say visa: "@py"'
        )
        raise_input_errors(bench.document)
    return Connection(VisaPorts(manager), WallClock(), ask_at_terminal)


def open_simulated(
    bench: Bench,
    frequencies_hz: Sequence[float] = (),
    passive: bool = False,
    session: int = 0,
    reference_gain: Curve | None = None,
) -> Connection:
    """With `reference_gain`, the reference antenna is mounted in place of the device."""
    from harness.simulation.assembly import SimulatedBench
    from harness.simulation.backend import SimulatedPorts
    from harness.simulation.chamber import Job
    from harness.simulation.clock import VirtualClock

    clock = VirtualClock()
    twin = SimulatedBench(bench, Job(tuple(frequencies_hz), passive, reference_gain, session), clock)
    return Connection(SimulatedPorts(twin.instruments, clock), clock, twin.ask)


@contextlib.contextmanager
def serve(
    count: int, first_port: int, bench_at: Callable[[list[str]], Bench], reference_gain: Curve | None
) -> Iterator[Bench]:
    """Binds `count` loopback ports, and serves the bench that `bench_at` describes for those resources."""
    from harness.simulation.assembly import SimulatedBench
    from harness.simulation.chamber import Job
    from harness.simulation.server import InstrumentServer

    with contextlib.ExitStack() as stack:
        lock = threading.Lock()
        try:
            servers = [
                stack.enter_context(InstrumentServer(first_port and first_port + n, lock))
                for n in range(count)
            ]
        except (OSError, OverflowError) as error:
            raise InputError(f"ports from {first_port} up cannot be served: {error}") from None
        bench = bench_at([server.resource for server in servers])
        simulation = bench.simulation()
        passive = simulation is not None and simulation.dut.efficiency is not None
        twin = SimulatedBench(
            bench, Job(passive=passive and not reference_gain, reference_gain=reference_gain), WallClock()
        )
        by_resource = {resource: instrument for (_, resource), instrument in twin.instruments.items()}
        for server in servers:
            if server.resource in by_resource:
                stack.enter_context(server.serving(by_resource[server.resource]))
        yield bench
