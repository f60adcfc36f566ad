"""SCPI signal generators, from Keysight or Rohde & Schwarz."""

from drivers.link import OPERATION_COMPLETE
from drivers.roles import Generator, GeneratorSettings

# A judgement: how far a setting that is read back may differ from what was sent.
_LEVEL_TOLERANCE_DB = 0.05
_RELATIVE_FREQUENCY_TOLERANCE = 1e-5

_OUTPUT_IS_ON = r"\+?1|ON"
_OUTPUT_IS_OFF = r"\+?0|OFF"


class ScpiGenerator(Generator[GeneratorSettings]):
    """Sends an unmodulated carrier, and reads back its level, frequency and output state."""

    def set_up(self) -> None:
        self.link.configure(
            if_supported=[
                "*CLS",
                "OUTP:MOD OFF",  # modulation off, on a Keysight
                "SOUR:MOD:ALL:STAT OFF",  # the same on a Rohde & Schwarz
                "SOUR:POW:OFFS 0",
                "UNIT:POW DBM",
            ],
            commands=["OUTP:STAT 0"],
        )

    def transmit(self, frequency_hz: float) -> None:
        level_dbm = self.settings.level
        self.link.configure([f"SOUR:FREQ {frequency_hz:.0f}", f"SOUR:POW {level_dbm:.2f}", "OUTP:STAT 1"])
        self.link.match("*OPC?", OPERATION_COMPLETE)
        self._check_output(frequency_hz, level_dbm)

    def rf_off(self) -> None:
        self.link.write("OUTP:STAT 0")
        self.link.match("OUTP:STAT?", _OUTPUT_IS_OFF)

    def _check_output(self, frequency_hz: float, level_dbm: float) -> None:
        """Raise unless the generator reports that it is on, at this frequency and level."""
        link = self.link
        actual_dbm = link.number(link.query("SOUR:POW?"))
        if abs(actual_dbm - level_dbm) > _LEVEL_TOLERANCE_DB:
            raise link.fault(f"the level is not {level_dbm:g} dBm")
        actual_hz = link.number(link.query("SOUR:FREQ?"))
        if abs(actual_hz - frequency_hz) > _RELATIVE_FREQUENCY_TOLERANCE * frequency_hz:
            raise link.fault(f"the frequency is not {frequency_hz:.0f} Hz")
        link.match("OUTP:STAT?", _OUTPUT_IS_ON)
