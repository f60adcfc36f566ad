"""The Rohde & Schwarz CMW500 radio tester, with LTE signalling."""

from pydantic import Field

from drivers.roles import TesterSettings
from drivers.roles.tester import CALL_STATE_POLL_S
from drivers.settings import Count
from drivers.testers.rs_base import RsTester

# Packet-switched states, in their short forms. Here CONN means only "connecting".
_CALL_STATE_REPLY = "[A-Z]{2,12}"
_ATTACHED = "ATT"
_CONNECTION_ESTABLISHED = "CEST"

_CELL_ON_AND_ADJUSTED = "ON,ADJ"

# The fields of a relative BLER result, after its reliability indicator. Each is in per cent.
_RESULT_FIELDS = ("ack", "nack", "bler", "throughput", "dtx")


class CmwSettings(TesterSettings):
    """A Rohde & Schwarz CMW500 with LTE signalling."""

    instance: Count = Field(1, ge=1, le=4, description="Which LTE signalling application.")


class Cmw500Lte(RsTester[CmwSettings]):
    """Measures throughput with the extended BLER measurement (EBL), on the primary carrier (PCC)."""

    settings_type = CmwSettings
    identity_pattern = "CMW"
    _last_call_state = ""

    @property
    def _lte(self) -> str:
        """The part of every command that names the signalling application."""
        return f"LTE:SIGN{self.settings.instance}"

    def set_up(self) -> None:
        # No *RST, because the operator has set the band, the bandwidth and the reference channel.
        lte = self._lte
        self.link.configure(
            if_supported=[
                "*CLS",
                f"CONF:{lte}:CONN:DLP ON",  # downlink padding
            ],
            commands=[
                f"CONF:{lte}:RFS:PCC:EATT:OUTP1 0",  # no attenuation: the harness applies the path loss
                f"CONF:{lte}:EBL:REP SING",  # a single measurement
                f"CONF:{lte}:EBL:SCON NONE",  # with no early stop
                f"CONF:{lte}:EBL:ERC ERC1",  # the only formula that counts both NACK and DTX as errors
            ],
        )

    def send_setup(self) -> None:
        super().send_setup()
        self._find_channel_offset(f"SENS:{self._lte}:DL:PCC:FCP?")

    def _level_command(self, element_dbm: float) -> str:
        return f"CONF:{self._lte}:DL:PCC:RSEP:LEV {element_dbm:.2f}"

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        direction = "UL" if uplink else "DL"
        self.link.configure([f"CONF:{self._lte}:RFS:PCC:CHAN:{direction} {frequency_hz:.0f}Hz"])

    def cell_on(self) -> None:
        self.link.write(f"SOUR:{self._lte}:CELL:STAT ON")
        if not self.link.wait_until(self._cell_is_up, self.settings.attach_timeout, CALL_STATE_POLL_S):
            raise self.link.fault("the cell did not come up")

    def _cell_is_up(self) -> bool:
        state = self.link.query(f"SOUR:{self._lte}:CELL:STAT:ALL?")
        return state.upper().replace(" ", "").startswith(_CELL_ON_AND_ADJUSTED)

    def is_connected(self) -> bool:
        self._last_call_state = self.link.match(f"FETC:{self._lte}:PSW:STAT?", _CALL_STATE_REPLY)[0].upper()
        return self._last_call_state.startswith(_CONNECTION_ESTABLISHED)

    def page(self) -> None:
        if self._last_call_state.startswith(_ATTACHED):
            self.link.write(f"CALL:{self._lte}:PSW:ACT CONN")

    def command_full_power(self) -> None:
        self.link.configure([f"CONF:{self._lte}:UL:PCC:PUSC:TPC:SET MAXP"], if_supported=["*CLS"])

    def throughput_percent(self, subframes: int) -> float:
        lte = self._lte
        # Abort first, so that the last measurement's RDY cannot be taken for this one's.
        self.link.configure(if_supported=[f"ABOR:{lte}:EBL"], commands=[f"CONF:{lte}:EBL:SFR {subframes}"])
        self.link.write(f"INIT:{lte}:EBL")
        self._wait_for_result(f"FETC:{lte}:EBL:STAT?", subframes)
        fields = self._fetch_result(f"FETC:{lte}:EBL:PCC:REL?")
        if len(fields) != len(_RESULT_FIELDS):
            raise self.link.fault("the result does not have six fields")
        return self._throughput_from_bler(fields[_RESULT_FIELDS.index("bler")])

    def rf_off(self) -> None:
        self.link.configure([f"SOUR:{self._lte}:CELL:STAT OFF"])
