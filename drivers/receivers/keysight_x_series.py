"""Channel power on Keysight X-series and Rohde & Schwarz FSW/FSV analysers."""

from pydantic import Field

from drivers.faults import Overload
from drivers.receivers.analyser_settings import _SPAN_PER_BANDWIDTH, AnalyserSettings
from drivers.roles import Receiver
from drivers.settings import Decibels


class XSeriesSettings(AnalyserSettings):
    attenuation: Decibels = Field(10.0, ge=0)


class XSeries(Receiver[XSeriesSettings]):
    settings_type = XSeriesSettings
    identity_pattern = r"(Keysight|Agilent).*(\b[NM]9\d{3}|[CEMPU]XA|analy)"

    def set_up(self) -> None:
        settings = self.settings
        self.link.configure(
            [
                "CONF:CHP",
                f"CHP:FREQ:SPAN {_SPAN_PER_BANDWIDTH * settings.bandwidth:.0f}",
                f"CHP:BAND:INT {settings.bandwidth:.0f}",
                "CHP:AVER OFF",
                f"POW:ATT {settings.attenuation:g}",
                "INIT:CONT OFF",
                "FORM ASC",
            ],
            if_supported=["INST:SEL SA", "*RST", "*CLS", "CORR:SA:GAIN 0", "CORR:CSET:ALL OFF"],
        )
        self.link.configure([], if_supported=[f"DISP:CHP:VIEW:WIND:TRAC:Y:RLEV {settings.reference_level:g}"])

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"FREQ:CENT {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        # Not MEAS:CHP?, which would restore the default bandwidth.
        power_mw = self.to_mw(self.link.match("READ:CHP?", "([^,]+),[^,]+")[1], "dBm")
        if self.settings.overload_check:
            status = self.link.register("STAT:QUES:INT:COND?")
            if status & (1 << 4 | 1 << 5):
                raise self.link.fault("the input is overloaded; raise attenuation", Overload)
            if status & 1 << 12:
                raise self.link.fault("the result is stale")
        return power_mw
