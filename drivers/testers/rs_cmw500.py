"""Rohde & Schwarz radio testers: the CMW500 for LTE and the CMX500 for NR."""

from pydantic import Field

from drivers.roles import TesterSettings
from drivers.settings import Count
from drivers.testers.rs_base import _RsTester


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
