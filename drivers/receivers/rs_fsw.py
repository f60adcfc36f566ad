"""Channel power on Keysight X-series and Rohde & Schwarz FSW/FSV analysers."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.faults import Overload
from drivers.receivers.analyser_settings import _SPAN_PER_BANDWIDTH, AnalyserSettings
from drivers.roles import Receiver
from drivers.settings import Choice


class FswSettings(AnalyserSettings):
    function: Annotated[Literal["cpow", "acp"], Choice] = Field("cpow", description="Some models want ACP.")


class Fsw(Receiver[FswSettings]):
    settings_type = FswSettings
    identity_pattern = r"Rohde.*\bF(S|PL|PS)"

    def set_up(self) -> None:
        settings = self.settings
        self.link.configure(
            [
                "INIT:CONT OFF",
                f"CALC:MARK:FUNC:POW:SEL {settings.function.upper()}",
                "SENS:POW:ACH:ACP 0",
                f"SENS:POW:ACH:BWID:CHAN {settings.bandwidth:.0f}",
                f"FREQ:SPAN {_SPAN_PER_BANDWIDTH * settings.bandwidth:.0f}",
                f"DISP:WIND:TRAC:Y:SCAL:RLEV {settings.reference_level:g}",
            ],
            if_supported=["*RST", "*CLS"],
        )
        self.link.configure([], if_supported=["DET RMS", "DISP:WIND:TRAC:Y:SPAC LOG", "CALC:UNIT:POW DBM"])

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"FREQ:CENT {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        link = self.link
        link.write("INIT")
        link.match("*OPC?", r"\+?1")
        reply = link.query("CALC:MARK:FUNC:POW:RES? CPOW")
        if 0 < link.number(reply) < 1e-3:
            raise link.fault("the result looks like watts; the level axis must be logarithmic")
        power_mw = self.to_mw(reply, "dBm")
        # Bit 1 is only an underload.
        if self.settings.overload_check and link.register("STAT:QUES:POW:COND?") & 0b1101:
            raise link.fault("the input is overloaded; raise reference_level", Overload)
        return power_mw
