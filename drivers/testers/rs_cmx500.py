"""The Rohde & Schwarz CMX500 radio tester, with NR signalling."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.roles import TesterSettings
from drivers.settings import Choice
from drivers.testers.rs_base import RsTester

_CELL_NAME = r"^[A-Za-z0-9_ .-]{1,60}$"  # no quotes or semicolons, which could start another command
_RRC_STATES_REPLY = r"[\w,\"' ]+"  # a list of words, perhaps quoted
_RRC_CONNECTED = "CONN"

# After its reliability indicator, a relative BLER result has these fields for each cell. The order is not
# the CMW500's. All but the name are in per cent.
_CELL_FIELDS = ("name", "ack", "nack", "dtx", "bler", "throughput")


def _bler_by_cell(fields: list[str]) -> dict[str, str]:
    """The BLER field of each cell in a result, by the cell's name."""
    bler_fields = {}
    for start in range(0, len(fields), len(_CELL_FIELDS)):
        values = fields[start : start + len(_CELL_FIELDS)]
        if len(values) == len(_CELL_FIELDS):
            cell = dict(zip(_CELL_FIELDS, values, strict=True))
            bler_fields[cell["name"].strip("'\" ")] = cell["bler"]
    return bler_fields


class CmxSettings(TesterSettings):
    """A Rohde & Schwarz CMX500 with NR signalling."""

    cell: str = Field("NR Cell 0", pattern=_CELL_NAME, description="The cell's name on the tester.")
    duplex: Annotated[Literal["tdd", "fdd"], Choice] = "tdd"


class Cmx500Nr(RsTester[CmxSettings]):
    """Controls one NR cell, which the operator has set up, by its name."""

    settings_type = CmxSettings
    identity_pattern = "CMX"

    def _cell_setting(self, header: str, value: str) -> str:
        """The command that sets one of the cell's settings."""
        return f"CONF:SIGN:NRAD:CELL:{header} '{self.settings.cell}',{value}"

    def set_up(self) -> None:
        self.link.configure([], if_supported=["*CLS", "CONF:SIGN:MEAS:BLER:REP SING"])

    def send_setup(self) -> None:
        super().send_setup()
        self._find_channel_offset(f"CONF:SIGN:NRAD:CELL:POW:DL:TCEL? '{self.settings.cell}'")

    def _level_command(self, element_dbm: float) -> str:
        return self._cell_setting("POW:DL:SEPR", f"{element_dbm:.2f}")

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        # A TDD cell has one frequency, which is set as the downlink's.
        direction = "UL" if uplink and self.settings.duplex == "fdd" else "DL"
        self.link.configure([self._cell_setting(f"RFS:{direction}:CFR:FREQ", f"{frequency_hz:.0f}")])

    def cell_on(self) -> None:
        self.link.configure([f"SOUR:SIGN:NRAD:CELL:STAT '{self.settings.cell}',ON"])

    def is_connected(self) -> bool:
        states = self.link.match("FETC:SIGN:UE:RRCS?", _RRC_STATES_REPLY)[0].upper().split(",")
        return any(state.strip().startswith(_RRC_CONNECTED) for state in states)

    def command_full_power(self) -> None:
        self.link.configure([self._cell_setting("POW:CONT:TPC", "MAX")])

    def throughput_percent(self, subframes: int) -> float:
        self.link.configure(
            if_supported=["ABOR:SIGN:MEAS:BLER"],
            commands=[f"CONF:SIGN:MEAS:BLER:SCON SAMP,{subframes}"],  # stop after this many samples
        )
        self.link.write("INIT:SIGN:MEAS:BLER")
        self._wait_for_result("FETC:SIGN:MEAS:BLER:STAT?", subframes)
        bler_fields = _bler_by_cell(self._fetch_result("FETC:SIGN:MEAS:BLER:REL?"))
        if self.settings.cell not in bler_fields:
            raise self.link.fault(f"the result has no cell called {self.settings.cell!r}")
        return self._throughput_from_bler(bler_fields[self.settings.cell])

    def rf_off(self) -> None:
        self.link.configure([f"SOUR:SIGN:NRAD:CELL:STAT '{self.settings.cell}',OFF"])
