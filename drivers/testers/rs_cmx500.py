"""Rohde & Schwarz radio testers: the CMW500 for LTE and the CMX500 for NR."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.roles import TesterSettings
from drivers.settings import Choice
from drivers.testers.rs_base import _RsTester


class CmxSettings(TesterSettings):
    cell: str = Field(
        "NR Cell 0", pattern=r"^[A-Za-z0-9_ .-]{1,60}$", description="The cell's name on the tester."
    )
    duplex: Annotated[Literal["tdd", "fdd"], Choice] = "tdd"


class Cmx500Nr(_RsTester[CmxSettings]):
    settings_type = CmxSettings
    identity_pattern = "CMX"

    def _cell(self, path: str, value: str) -> str:
        return f"CONF:SIGN:NRAD:CELL:{path} '{self.settings.cell}',{value}"

    def set_up(self) -> None:
        self.link.configure([], if_supported=["*CLS", "CONF:SIGN:MEAS:BLER:REP SING"])

    def send_setup(self) -> None:
        super().send_setup()
        self._learn_bandwidth(f"CONF:SIGN:NRAD:CELL:POW:DL:TCEL? '{self.settings.cell}'")

    def _level_command(self, element_dbm: float) -> str:
        return self._cell("POW:DL:SEPR", f"{element_dbm:.2f}")

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        link_name = "UL" if uplink and self.settings.duplex == "fdd" else "DL"
        self.link.configure([self._cell(f"RFS:{link_name}:CFR:FREQ", f"{frequency_hz:.0f}")])

    def cell_on(self) -> None:
        self.link.configure([f"SOUR:SIGN:NRAD:CELL:STAT '{self.settings.cell}',ON"])

    def is_connected(self) -> bool:
        states = self.link.match("FETC:SIGN:UE:RRCS?", r"[\w,\"' ]+")[0].upper().split(",")
        return any(state.strip().startswith("CONN") for state in states)

    def command_full_power(self) -> None:
        self.link.configure([self._cell("POW:CONT:TPC", "MAX")])

    def throughput_percent(self, subframes: int) -> float:
        bler = "SIGN:MEAS:BLER"
        self.link.configure([f"CONF:{bler}:SCON SAMP,{subframes}"], if_supported=[f"ABOR:{bler}"])
        fields = self._result(f"INIT:{bler}", f"FETC:{bler}:STAT?", f"FETC:{bler}:REL?", subframes)
        cells = {fields[at].strip("'\" "): fields[at + 1 : at + 6] for at in range(0, len(fields) - 5, 6)}
        if self.settings.cell not in cells:
            raise self.link.fault(f"the result has no cell called {self.settings.cell!r}")
        return self._throughput(cells[self.settings.cell][3])  # after ACK, NACK and DTX

    def rf_off(self) -> None:
        self.link.configure([f"SOUR:SIGN:NRAD:CELL:STAT '{self.settings.cell}',OFF"])
