"""Keysight and Rohde & Schwarz power meters. Both are read in watts, as noise in a null has no dBm value."""

from pydantic import Field

from drivers.faults import Overload
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Count, Seconds


class MeterSettings(ReceiverSettings):
    averages: Count = Field(1, ge=1, le=65536, description="Fixed, as auto averaging can stall in a null.")


class NrpSettings(MeterSettings):
    aperture: Seconds = Field(0.02, gt=0, description="The length of one measurement window.")
    watts_only: bool | None = Field(None, description="True for an NRP-Z. Default: by the resource's name.")


class Nrp(Receiver[NrpSettings]):
    settings_type = NrpSettings
    identity_pattern = "NRP"
    _unit = "W"

    @property
    def _watts_only(self) -> bool:
        stated = self.settings.watts_only
        return self.link.resource.startswith("RSNRP") if stated is None else stated

    def set_up(self) -> None:
        self.link.configure(
            [
                "INIT:CONT OFF",
                'SENS:FUNC "POW:AVG"',
                "TRIG:SOUR IMM",
                f"SENS:POW:AVG:APER {self.settings.aperture:g}",
                "SENS:AVER:COUN:AUTO OFF",
                f"SENS:AVER:COUN {self.settings.averages}",
                "SENS:AVER:STAT ON",
                "SENS:AVER:TCON REP",  # a moving average would carry the last direction into this one
                "SENS:CORR:OFFS:STAT OFF",
                *([] if self._watts_only else ["UNIT:POW W"]),
            ],
            if_supported=["*RST", "*CLS"],
        )

    def send_setup(self) -> None:
        super().send_setup()
        self._unit = "W" if self._watts_only else self.link.match("UNIT:POW?", "W|DBM")[0]

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"SENS:FREQ {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        link, settings = self.link, self.settings
        link.write("INIT:IMM")
        # FETCH? alone would give the last direction's result.
        limit_s = settings.timeout + 2 * settings.aperture * settings.averages
        if not link.wait_until(lambda: not link.register("STAT:OPER:COND?") & 0b10000, limit_s, 0.005):
            raise link.fault("the measurement did not finish")
        power_mw = self.to_mw(link.query("FETCH?").split(",")[0], self._unit)
        status = link.register("STAT:QUES:POW:COND?")
        if status & 0b10:
            raise link.fault("the sensor marks its reading as corrupt, as on overload", Overload)
        if status & 0b100000:
            self.context.note(f"{self.name}: the sensor asks to be zeroed, so weak readings may be off")
        return power_mw
