"""Rohde & Schwarz NRP power sensors."""

from pydantic import Field

from drivers.faults import Overload
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Count, Seconds

# A bit of STAT:OPER:COND?
_MEASURING = 1 << 4
# Bits of STAT:QUES:POW:COND?
_CORRUPT_DATA = 1 << 1
_NEEDS_ZEROING = 1 << 5

_APERTURES_PER_AVERAGE = 2  # allowed for in the time-out
_STATUS_POLL_S = 0.005


class NrpSettings(ReceiverSettings):
    """A Rohde & Schwarz NRP power sensor."""

    averages: Count = Field(1, ge=1, le=65536, description="Fixed, as auto averaging can stall in a null.")
    aperture: Seconds = Field(0.02, gt=0, description="The length of one measurement window.")
    watts_only: bool | None = Field(None, description="True for an NRP-Z. Default: by the resource's name.")


class Nrp(Receiver[NrpSettings]):
    """Reads in watts, because the noise in a null can be negative, which has no value in dBm."""

    settings_type = NrpSettings
    identity_pattern = "NRP"
    _unit = "W"

    @property
    def _watts_only(self) -> bool:
        """Whether this is an NRP-Z sensor, which has no UNIT:POW command."""
        if self.settings.watts_only is None:
            return self.link.resource.startswith("RSNRP")
        return self.settings.watts_only

    def set_up(self) -> None:
        commands = [
            "INIT:CONT OFF",
            'SENS:FUNC "POW:AVG"',
            "TRIG:SOUR IMM",
            f"SENS:POW:AVG:APER {self.settings.aperture:g}",
            "SENS:AVER:COUN:AUTO OFF",
            f"SENS:AVER:COUN {self.settings.averages}",
            "SENS:AVER:STAT ON",
            "SENS:AVER:TCON REP",  # a moving average would carry the last direction into this one
            "SENS:CORR:OFFS:STAT OFF",  # no offset: the harness applies the path loss
        ]
        if not self._watts_only:
            commands.append("UNIT:POW W")
        self.link.configure(commands, if_supported=["*RST", "*CLS"])

    def send_setup(self) -> None:
        """Send the bench file's commands, and then ask for the unit, which they may have changed."""
        super().send_setup()
        if not self._watts_only:
            self._unit = self.link.match("UNIT:POW?", "W|DBM")[0]

    def tune(self, frequency_hz: float) -> None:
        self.link.configure([f"SENS:FREQ {frequency_hz:.0f}"])

    def read_mw(self) -> float:
        self._measure()
        first_field = self.link.query("FETCH?").split(",")[0]
        power_mw = self.to_mw(first_field, self._unit)
        self._check_status()
        return power_mw

    def _measure(self) -> None:
        """Start a measurement and wait for its end. Until then, FETCH? gives the last direction's result."""
        link = self.link
        settings = self.settings

        def finished() -> bool:
            return not link.register("STAT:OPER:COND?") & _MEASURING

        link.write("INIT:IMM")
        limit_s = settings.timeout + _APERTURES_PER_AVERAGE * settings.aperture * settings.averages
        if not link.wait_until(finished, limit_s, _STATUS_POLL_S):
            raise link.fault("the measurement did not finish")

    def _check_status(self) -> None:
        status = self.link.register("STAT:QUES:POW:COND?")
        if status & _CORRUPT_DATA:
            raise self.link.fault("the sensor marks its reading as corrupt, as on overload", Overload)
        if status & _NEEDS_ZEROING:
            self.context.note(f"{self.name}: the sensor asks to be zeroed, so weak readings may be off")
