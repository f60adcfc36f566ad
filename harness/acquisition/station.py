"""A bench's drivers as one machine, which retries passing faults and always shuts down safely."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

from drivers.context import Context
from drivers.faults import CallDropped, InstrumentFault, TransientFault
from drivers.roles import Driver, Positioner, Receiver, Source, Switch, Tester
from harness.acquisition.connections import Connection
from harness.acquisition.interrupts import uninterrupted
from harness.acquisition.safety import make_safe
from harness.config.bench import Bench
from harness.config.geometry import axis_angles, read_back_direction
from harness.quantities import POLARISATIONS
from harness.sphere.directions import Direction

_FIRST_RETRY_WAIT_S = 0.1
_LONGEST_RETRY_WAIT_S = 5.0
_DROPS_IN_A_NULL = 3
_OTHER_LINK_DIRECTIONS = ((60.0, 90.0), (120.0, 180.0))

T = TypeVar("T")
Aim = tuple[Direction, str]
Report = Callable[..., object]  # an event's name, and its fields


class Station:
    def __init__(
        self,
        bench: Bench,
        connection: Connection,
        names: Iterable[str],
        report: Report,
        log: Callable[[str, str, str], None] | None = None,
    ) -> None:
        self._bench, self._report, self.clock = bench, report, connection.clock
        self._notes: set[str] = set()
        context = Context(connection.ports, connection.clock, connection.ask, self._note, log)
        self.drivers: dict[str, Driver[Any]] = {
            name: bench.instruments[name].driver(name, bench.instruments[name].settings, context)
            for name in names
        }
        self._ready: set[str] = set()
        self._identified: set[str] = set()
        # What each instrument is known to be set to. A fault forgets it, so that it is sent afresh.
        self._state: dict[str, object] = {}
        self._in_call, self._drops = False, Counter[object]()
        self.read_back: Direction = (0.0, 0.0)
        self.good_link: Aim | None = None

    def _note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.add(text)
            self._report("note", text=text)

    def connect(self, name: str) -> None:
        if name not in self._ready:
            self._state.pop(name, None)
            identity = self.drivers[name].connect()
            self._ready.add(name)
            self._identified.add(name)
            self._report("connected", instrument=name, identity=identity)

    def attempt(self, step: Callable[[], T]) -> T:
        """Runs a step that is safe to repeat. A passing fault gets a fresh set-up and another try."""
        failures: dict[str, int] = {}
        while True:
            try:
                if len(self._ready) < len(self.drivers):
                    for name in self.drivers:
                        self.connect(name)
                return step()
            except TransientFault as fault:
                name, driver = fault.instrument, self.drivers[fault.instrument]
                self._forget(name)
                failures[name] = failures.get(name, 0) + 1
                if failures[name] > driver.settings.retries:
                    cause = f"{fault.cause}; gave up after {failures[name]} tries"
                    raise InstrumentFault(name, cause, fault.command, fault.reply) from fault
                self._report("retry", instrument=name, text=str(fault))
                self.clock.sleep(min(_FIRST_RETRY_WAIT_S * 3 ** (failures[name] - 1), _LONGEST_RETRY_WAIT_S))

    def _forget(self, name: str) -> None:
        """Instruments in one chassis share a session, so they lose it together."""
        resource = self.drivers[name].settings.resource
        self.drivers[name].close()
        self._ready -= {
            name,
            *(
                other
                for other, driver in self.drivers.items()
                if resource and driver.settings.resource == resource
            ),
        }
        self._in_call &= not isinstance(self.drivers[name], Tester)

    def _change(self, name: str, state: object, change: Callable[[], None], settle_s: float = 0.0) -> None:
        if self._state.get(name) != state:
            self._state.pop(name, None)
            change()
            self.clock.sleep(settle_s)
            self._state[name] = state

    def aim(self, direction: Direction | None, polarisation: str, by_switch: bool = True) -> None:
        """With no direction, the device stays where it is."""
        settings, positioner = self._bench.positioner, self.drivers.get("positioner")
        probe = {"probe": getattr(settings.probe, polarisation)} if settings.probe else {}

        def move() -> None:
            assert isinstance(positioner, Positioner)
            targets = direction and axis_angles(settings, direction)
            if direction and not targets:
                raise InstrumentFault(
                    "positioner", f"theta {direction[0]:g}, phi {direction[1]:g} is out of reach"
                )
            shown = positioner.move({**(targets or {}), **probe})
            if direction and targets:
                self.read_back = read_back_direction(settings, direction, targets, shown)

        if direction or probe:
            self._change("positioner", (direction, probe), move)
        if by_switch and isinstance(switch := self.drivers.get("switch"), Switch):
            self._change("switch", polarisation, partial(switch.select, polarisation), switch.settings.settle)

    def _link_aims(self, here: Aim) -> Iterator[Aim]:
        other = POLARISATIONS[here[1] == POLARISATIONS[0]]
        reachable = [at for at in _OTHER_LINK_DIRECTIONS if axis_angles(self._bench.positioner, at)]
        aims = [
            self.good_link,
            here,
            (here[0], other),
            *((at, name) for at in reachable for name in POLARISATIONS),
        ]
        yield from dict.fromkeys(aim for aim in aims if aim)

    def call_lost(self) -> None:
        self._in_call = False

    def call(self, name: str, frequency_hz: float, here: Aim, uplink: bool) -> None:
        """Has the tester on channel and in a call. A device in a null cannot attach, so others are tried."""
        tester = self.drivers[name]
        assert isinstance(tester, Tester)
        if tester.settings.tune:
            self._change(
                name,
                (frequency_hz, uplink),
                partial(tester.tune, frequency_hz, uplink),
                tester.settings.retune,
            )
        elif self._state.get(name) == "off":
            del self._state[name]
        if self._in_call:
            return
        # A call that is still up says nothing of the link here.
        still_up = tester.is_connected()
        for aim in [here] if still_up else self._link_aims(here):
            self.aim(*aim)
            if tester.attach():
                self._in_call, self.good_link = True, self.good_link if still_up else aim
                return
        raise tester.not_attached()

    def silence(self, source: str) -> None:
        driver = self.drivers[source]
        assert isinstance(driver, Source)
        self._change(source, "off", driver.rf_off, driver.settings.retune * (source in self._state))
        self._in_call = False

    def read_mw(
        self, source: str | None, frequency_hz: float, direction: Direction | None, polarisation: str
    ) -> float:
        """One try. Call it through `attempt`."""
        driver = self.drivers.get(source or "")
        if source and isinstance(driver, Tester) and direction:
            self.call(source, frequency_hz, (direction, polarisation), uplink=True)
        elif source and isinstance(driver, Source):
            self._change(source, frequency_hz, partial(driver.transmit, frequency_hz), driver.settings.retune)
        name = self._bench.receiver_name(polarisation)
        self.aim(direction, polarisation, by_switch=name == "receiver")
        receiver = self.drivers[name]
        assert isinstance(receiver, Receiver)
        self._change(name, frequency_hz, partial(receiver.tune, frequency_hz))
        power_mw = receiver.read_mw()
        if isinstance(driver, Source):
            self._check_transmitting(driver, (frequency_hz, direction, polarisation))
        return power_mw

    def _check_transmitting(self, source: Source[Any], spot: object) -> None:
        """A call that keeps dropping at one spot, and comes back elsewhere, is in a null. The run goes on."""
        try:
            source.check_transmitting()
        except CallDropped:
            self._drops[spot] += 1
            if self._drops[spot] < _DROPS_IN_A_NULL:
                raise
            self._in_call = False
            self._note(
                "The call kept dropping in some directions. "
                "The device was silent there, so its power reads low"
            )

    def close(self) -> None:
        for driver in self.drivers.values():
            with contextlib.suppress(Exception):
                driver.close()

    def shut_down(self, rf_may_be_on: bool = False) -> list[str]:
        """Stops motion, turns RF off and closes everything. Returns what the operator must check by hand."""
        with uninterrupted():
            problems = make_safe(self.drivers, self._identified, rf_may_be_on)
            self.close()
        return problems
