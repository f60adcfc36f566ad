"""Models of positioners and switches."""

from drivers.switches.scpi_switch import channels
from harness.quantities import POLARISATIONS
from harness.simulation.models.base import Model
from harness.simulation.models.emcenter_chassis import _Chassis


class SwitchModel(Model):
    def set_polarisation(self, polarisation: str) -> None:
        self.faults.operation()
        self.chamber.paths.set(frozenset({polarisation} & set(POLARISATIONS)), self.settings.settle)


class ScpiSwitchModel(Model):
    def power_on(self) -> None:
        self._closed: set[str] = set()
        self._asked: list[str] = []

    def _connect(self) -> None:
        paths = (
            name
            for name in POLARISATIONS
            if self._closed >= set(channels(getattr(self.settings.paths, name)))
        )
        self.chamber.paths.set(frozenset(paths), self.settings.settle)

    def set_close(self, channel_list: str) -> None:
        self.faults.operation()
        self._closed = {*channels(channel_list), *(self._closed if self.settings.open_first else ())}
        self._connect()

    def set_open(self, channel_list: str) -> None:
        self._closed -= set(channels(channel_list))
        self._connect()

    def route(self, command: str) -> str:
        """pyvisa-sim has no queries with arguments, so the profile answers for one channel."""
        if command.startswith("ROUT:CLOS? "):
            self._asked = channels(command.partition(" ")[2])
            return "ROUT:CLOS? (@101)"
        return command

    def get_closed(self) -> str:
        return ",".join(str(int(channel in self._closed)) for channel in self._asked)


class EmSwitchModel(_Chassis, SwitchModel):
    def route(self, command: str) -> str:
        address, rest = self._split(command)
        relay = f"INT_RELAY_{self.settings.relay.upper()}"
        if command != "*IDN?" and (address != str(self.settings.slot) or not rest.startswith(relay)):
            raise ValueError("no such relay")
        return rest.replace(relay, "INT_RELAY_A")

    def set_relay(self, position: str) -> None:
        wired = {getattr(self.settings.paths, name): name for name in POLARISATIONS}
        self.set_polarisation(wired.get(position.lower(), ""))
