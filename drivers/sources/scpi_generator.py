"""SCPI signal generators, Keysight or Rohde & Schwarz."""

from drivers.roles import GeneratorSettings, Source


class ScpiGenerator(Source[GeneratorSettings]):
    settings_type = GeneratorSettings

    def set_up(self) -> None:
        self.link.configure(
            ["OUTP:STAT 0"],
            if_supported=["*CLS", "OUTP:MOD OFF", "SOUR:MOD:ALL:STAT OFF", "SOUR:POW:OFFS 0", "UNIT:POW DBM"],
        )

    def transmit(self, frequency_hz: float) -> None:
        link, level_dbm = self.link, self.settings.level
        link.configure([f"SOUR:FREQ {frequency_hz:.0f}", f"SOUR:POW {level_dbm:.2f}", "OUTP:STAT 1"])
        link.match("*OPC?", r"\+?1")
        if abs(link.number(link.query("SOUR:POW?")) - level_dbm) > 0.05:
            raise link.fault(f"the level is not {level_dbm:g} dBm")
        if abs(link.number(link.query("SOUR:FREQ?")) - frequency_hz) > 1e-5 * frequency_hz:
            raise link.fault(f"the frequency is not {frequency_hz:.0f} Hz")
        link.match("OUTP:STAT?", r"\+?1|ON")

    def rf_off(self) -> None:
        self.link.write("OUTP:STAT 0")
        self.link.match("OUTP:STAT?", r"\+?0|OFF")
