"""A pyvisa backend on pyvisa-sim's sessions, in virtual time."""

import itertools
from collections import deque
from dataclasses import dataclass, field
from typing import Any, cast

import pyvisa
from pyvisa import constants, rname
from pyvisa.resources import MessageBasedResource
from pyvisa_sim.highlevel import SimVisaLibrary

from drivers.context import Clock
from harness.simulation.instrument import Instrument

_ATTRIBUTE, _STATUS = constants.ResourceAttribute, constants.StatusCode
_library_numbers = itertools.count()


@dataclass
class _Line:
    """Replies outlive a reconnection, as on a serial bridge, so a careless retry reads a stale one."""

    instrument: Instrument
    replies: deque[tuple[float, bytes]] = field(default_factory=deque)
    broken: bool = False


class _ChamberLibrary(SimVisaLibrary):  # type: ignore[misc]
    clock: Clock

    def _init(self) -> None:
        self.sessions: dict[int, Any] = {}
        self.devices: dict[str, _Line] = {}

    def write(self, session: int, data: bytes) -> tuple[int, constants.StatusCode]:
        line: _Line = self.sessions[session].device
        if line.broken:
            raise BrokenPipeError("the simulated link is down")
        line.broken = True
        for reply in line.instrument.receive(data):
            line.replies.append((self.clock.now() + reply.delay_s, reply.data))
        line.broken = False
        return len(data), _STATUS.success

    def read(self, session: int, count: int) -> tuple[bytes, constants.StatusCode]:
        line, attributes = self.sessions[session].device, self.sessions[session].attrs
        timeout_s = attributes.get(_ATTRIBUTE.timeout_value, 2000) / 1000
        if line.replies and (wait_s := line.replies[0][0] - self.clock.now()) <= timeout_s:
            self.clock.sleep(wait_s)
            data = line.replies.popleft()[1]
            # A socket has no end signal, so a read ends only at the right terminator.
            terminated = (
                attributes.get(_ATTRIBUTE.termchar_enabled) and data[-1] == attributes[_ATTRIBUTE.termchar]
            )
            if terminated or not line.instrument.on_socket:
                return data, _STATUS.success
        self.clock.sleep(timeout_s)
        raise pyvisa.VisaIOError(constants.VI_ERROR_TMO)

    def clear(self, session: int) -> constants.StatusCode:
        replies = self.sessions[session].device.replies
        while replies and replies[0][0] <= self.clock.now():
            replies.popleft()
        return _STATUS.success


class SimulatedPorts:
    """No address in the bench file is ever opened: each stands for a simulated instrument."""

    def __init__(self, instruments: dict[tuple[str, str], Instrument], clock: Clock) -> None:
        # pyvisa keeps one library for each name, and benches must not share one.
        self._library = _ChamberLibrary(f"chamber {next(_library_numbers)}")
        self._library.clock = clock
        self._names, self._sessions = {}, dict[tuple[str, str], MessageBasedResource]()
        for number, (key, instrument) in enumerate(instruments.items()):
            name = f"TCPIP::simulated-{number}::{'5025::SOCKET' if instrument.on_socket else 'INSTR'}"
            self._names[key] = rname.to_canonical_name(name)
            self._library.devices[self._names[key]] = _Line(instrument)
        self._manager = pyvisa.ResourceManager(self._library)

    def session(self, instrument: str, resource: str, timeout_s: float) -> MessageBasedResource:
        key = instrument, resource
        if key not in self._sessions:
            line = self._library.devices[self._names[key]]
            line.broken = False
            line.instrument.reconnect()
            self._sessions[key] = cast(MessageBasedResource, self._manager.open_resource(self._names[key]))
        return self._sessions[key]

    def release(self, instrument: str, resource: str) -> None:
        if session := self._sessions.pop((instrument, resource), None):
            session.close()
