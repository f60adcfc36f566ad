"""Keysight and Rohde & Schwarz power meters. Both are read in watts, as noise in a null has no dBm value."""

from pydantic import Field

from drivers.faults import Overload
from drivers.receivers.rs_nrp import MeterSettings
from drivers.roles import Receiver
from drivers.settings import Count

_KEYSIGHT_SAMPLE_S = 0.05


class KeysightMeterSettings(MeterSettings):
    averages: Count = Field(1, ge=1, le=1024)
    overload_check: bool = Field(True, description="False for a model without STAT:QUES:POW.")


class KeysightPowerMeter(Receiver[KeysightMeterSettings]):
    settings_type = KeysightMeterSettings
    identity_pattern = (
        r"(Keysight|Agilent|Hewlett|HP).*(\b([UL]20\d\d|U848\d|N191\d|N826\d|E441\d|EPM)|power)"
    )
    _unit = "W"

    def set_up(self) -> None:
        self.link.configure(
            ["UNIT:POW W", "INIT:CONT OFF", "TRIG:SOUR IMM"],
            if_supported=[
                "*RST",
                "*CLS",
                "SENS:CORR:GAIN2:STAT OFF",  # the path loss is ours to apply
                "SENS:AVER:COUN:AUTO OFF",
                f"SENS:AVER:COUN {self.settings.averages}",
                "SENS:AVER ON",
                "TRIG:DEL:AUTO ON",
            ],
        )

    def send_setup(self) -> None:
        super().send_setup()
        self._unit = self.link.match("UNIT:POW?", "W|DBM")[0]

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"SENS:FREQ {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        limit_s = self.settings.timeout + _KEYSIGHT_SAMPLE_S * (self.settings.averages - 1)
        power_mw = self.to_mw(self.link.query("READ?", limit_s), self._unit)
        if self.settings.overload_check and self.link.register("STAT:QUES:POW:COND?") & 0b10:
            raise self.link.fault("the sensor is overloaded", Overload)
        if self.link.next_error():
            raise self.link.fault("the meter doubts its reading")
        return power_mw
