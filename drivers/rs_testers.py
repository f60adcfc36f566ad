"""Rohde & Schwarz radio testers: the CMW500 for LTE and the CMX500 for NR."""

import csv
import math
from abc import abstractmethod
from typing import Annotated, Literal

from pydantic import Field

from drivers.faults import CallDropped, Overload
from drivers.roles import Tester, TesterS, TesterSettings
from drivers.settings import Choice, Count

_CALL_LOST = (19, 21)
_OVERDRIVEN = 3
_PROBE_LEVEL_DBM = -85.0  # per resource element; within range at every bandwidth


class _RsTester(Tester[TesterS]):
    """Both set the level of one resource element, and lead each result with a reliability indicator."""

    _full_channel_db = 0.0

    @abstractmethod
    def _level_command(self, element_dbm: float) -> str: ...

    def _learn_bandwidth(self, full_channel_query: str) -> None:
        if self.settings.resource_blocks:
            self._full_channel_db = 10 * math.log10(12 * self.settings.resource_blocks)
            return
        self.link.configure([self._level_command(_PROBE_LEVEL_DBM)])
        self._full_channel_db = self.link.number(self.link.query(full_channel_query)) - _PROBE_LEVEL_DBM
        if not 18 <= self._full_channel_db <= 36:  # 6 to 275 resource blocks
            raise self.link.fault("the full-channel level fits no bandwidth; set resource_blocks")

    def set_level(self, level_dbm: float) -> None:
        self.link.write(
            self._level_command(math.floor(100 * (level_dbm - self._full_channel_db) + 1e-6) / 100)
        )
        if self.link.next_error():
            raise self.link.fault(f"a level of {level_dbm:g} dBm was refused; check max_level and min_level")

    def _result(self, start: str, state_query: str, result_query: str, subframes: int) -> list[str]:
        link = self.link
        link.write(start)
        if not link.wait_until(
            lambda: link.match(state_query, "(OFF|RUN|RDY)(,.*)?")[1].upper() == "RDY",
            self.measurement_limit_s(subframes),
        ):
            self.check_transmitting()
            raise link.fault("the throughput measurement did not finish")
        fields = next(csv.reader([link.query(result_query)]), None) or [""]
        # The state is also RDY after a time-out, so only this says whether the result is any good.
        reliability = link.number(fields[0])
        if reliability in _CALL_LOST:
            raise link.fault("the call dropped", CallDropped)
        if reliability == _OVERDRIVEN:
            raise link.fault("the tester's input is overdriven", Overload)
        if reliability:
            fault = link.fault(f"the result is unreliable (indicator {reliability:g})")
            self.check_transmitting()
            raise fault
        return fields[1:]

    def _throughput(self, bler_text: str) -> float:
        if not 0 <= (bler_percent := self.link.number(bler_text)) <= 100:
            raise self.link.fault("the block error ratio is not a percentage")
        return 100 - bler_percent


class CmwSettings(TesterSettings):
    instance: Count = Field(1, ge=1, le=4, description="Which LTE signalling application.")


class Cmw500Lte(_RsTester[CmwSettings]):
    settings_type = CmwSettings
    identity_pattern = "CMW"
    _state = ""

    @property
    def _lte(self) -> str:
        return f"LTE:SIGN{self.settings.instance}"

    def set_up(self) -> None:
        # No *RST: band, bandwidth and reference channel are the operator's.
        lte = self._lte
        self.link.configure(
            [
                f"CONF:{lte}:RFS:PCC:EATT:OUTP1 0",  # the path loss is ours to apply
                f"CONF:{lte}:EBL:REP SING",
                f"CONF:{lte}:EBL:SCON NONE",
                f"CONF:{lte}:EBL:ERC ERC1",  # the others do not count a missing answer as an error
            ],
            if_supported=["*CLS", f"CONF:{lte}:CONN:DLP ON"],
        )

    def send_setup(self) -> None:
        super().send_setup()
        self._learn_bandwidth(f"SENS:{self._lte}:DL:PCC:FCP?")

    def _level_command(self, element_dbm: float) -> str:
        return f"CONF:{self._lte}:DL:PCC:RSEP:LEV {element_dbm:.2f}"

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        self.link.configure(
            [f"CONF:{self._lte}:RFS:PCC:CHAN:{'UL' if uplink else 'DL'} {frequency_hz:.0f}Hz"]
        )

    def cell_on(self) -> None:
        link = self.link
        link.write(f"SOUR:{self._lte}:CELL:STAT ON")
        if not link.wait_until(
            lambda: (
                link.query(f"SOUR:{self._lte}:CELL:STAT:ALL?").upper().replace(" ", "").startswith("ON,ADJ")
            ),
            self.settings.attach_timeout,
            0.2,
        ):
            raise link.fault("the cell did not come up")

    def is_connected(self) -> bool:
        self._state = self.link.match(f"FETC:{self._lte}:PSW:STAT?", "[A-Z]{2,12}")[0].upper()
        return self._state.startswith("CEST")  # here CONN means only "connecting"

    def page(self) -> None:
        if self._state.startswith("ATT"):
            self.link.write(f"CALL:{self._lte}:PSW:ACT CONN")

    def command_full_power(self) -> None:
        self.link.configure([f"CONF:{self._lte}:UL:PCC:PUSC:TPC:SET MAXP"], if_supported=["*CLS"])

    def throughput_percent(self, subframes: int) -> float:
        lte = self._lte
        # Aborted first, so that the last measurement's RDY cannot be taken for this one's.
        self.link.configure([f"CONF:{lte}:EBL:SFR {subframes}"], if_supported=[f"ABOR:{lte}:EBL"])
        fields = self._result(
            f"INIT:{lte}:EBL", f"FETC:{lte}:EBL:STAT?", f"FETC:{lte}:EBL:PCC:REL?", subframes
        )
        if len(fields) != 5:
            raise self.link.fault("the result does not have six fields")
        return self._throughput(fields[2])  # after ACK and NACK

    def rf_off(self) -> None:
        self.link.configure([f"SOUR:{self._lte}:CELL:STAT OFF"])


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
