"""Channel power on Rohde & Schwarz FSW and FSV signal analysers."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.faults import Overload
from drivers.link import OPERATION_COMPLETE
from drivers.receivers.analyser_settings import AnalyserSettings
from drivers.roles import Receiver
from drivers.settings import Choice

# Bits of STAT:QUES:POW:COND? Bit 1, an underload, is normal in a null and is ignored.
_RF_OVERLOAD = 1 << 0
_IF_OVERLOAD = 1 << 2
_INPUT_DISCONNECTED = 1 << 3  # by the FSW's own protection
_ANY_OVERLOAD = _RF_OVERLOAD | _IF_OVERLOAD | _INPUT_DISCONNECTED

# A judgement: a positive result below this is far more likely to be in watts than a level just over 0 dBm.
_LARGEST_LIKELY_WATTS = 1e-3


class FswSettings(AnalyserSettings):
    """A Rohde & Schwarz FSW or FSV signal analyser."""

    function: Annotated[Literal["cpow", "acp"], Choice] = Field("cpow", description="Some models want ACP.")


class Fsw(Receiver[FswSettings]):
    """Takes one sweep for each reading, and reads the channel power from it."""

    settings_type = FswSettings
    identity_pattern = r"Rohde.*\bF(S|PL|PS)"  # the maker, then a model such as FSW, FSV, FPL or FPS

    def set_up(self) -> None:
        settings = self.settings
        self.link.configure(
            if_supported=["*RST", "*CLS"],
            commands=[
                "INIT:CONT OFF",
                f"CALC:MARK:FUNC:POW:SEL {settings.function.upper()}",
                "SENS:POW:ACH:ACP 0",  # no adjacent channels
                f"SENS:POW:ACH:BWID:CHAN {settings.bandwidth:.0f}",
                f"FREQ:SPAN {settings.span_hz:.0f}",
                f"DISP:WIND:TRAC:Y:SCAL:RLEV {settings.reference_level:g}",
            ],
        )
        self.link.configure([], if_supported=["DET RMS", "DISP:WIND:TRAC:Y:SPAC LOG", "CALC:UNIT:POW DBM"])

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"FREQ:CENT {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        link = self.link
        link.write("INIT")
        link.match("*OPC?", OPERATION_COMPLETE)
        reply = link.query("CALC:MARK:FUNC:POW:RES? CPOW")
        if 0 < link.number(reply) < _LARGEST_LIKELY_WATTS:
            raise link.fault("the result looks like watts; the level axis must be logarithmic")
        power_mw = self.to_mw(reply, "dBm")
        if self.settings.overload_check and link.register("STAT:QUES:POW:COND?") & _ANY_OVERLOAD:
            raise link.fault("the input is overloaded; raise reference_level", Overload)
        return power_mw
