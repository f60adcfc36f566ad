"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.faults import BadReply
from drivers.placeholders import Plain, Reply, Tuning, _with_blanks, fill
from drivers.roles import Tester, TesterSettings
from drivers.settings import Choice, Command, Decibels
from drivers.template_base import _Queried, _Template


class TemplateTesterSettings(_Queried, TesterSettings):
    identity: Command
    channel: Tuning | None = None
    level: Annotated[Command, _with_blanks(needs=("level_dbm",))]
    level_offset: Decibels = Field(0.0, description="The full-channel level less the level in the command.")
    rf_on: Plain
    rf_off: Plain
    connected: Plain
    connected_reply: Command
    full_power: Plain | None = None
    measure: Annotated[Command, _with_blanks("subframes")]
    measure_reply: Reply = "{value}"
    result: Annotated[Literal["throughput", "bler"], Choice] = Field(
        description="Which percentage is returned."
    )


class TemplateTester(_Template[TemplateTesterSettings], Tester[TemplateTesterSettings]):
    settings_type = TemplateTesterSettings

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        self._tune(self.settings.channel, frequency_hz)

    def set_level(self, level_dbm: float) -> None:
        self._send(fill(self.settings.level, level_dbm=round(level_dbm - self.settings.level_offset, 2)))

    def cell_on(self) -> None:
        self._send(self.settings.rf_on)

    def is_connected(self) -> bool:
        return self.link.query(self.settings.connected).upper() == self.settings.connected_reply.upper()

    def command_full_power(self) -> None:
        self._send(self.settings.full_power)

    def throughput_percent(self, subframes: int) -> float:
        settings = self.settings
        command = fill(settings.measure, subframes=subframes)
        try:
            reply = self._value(command, settings.measure_reply, self.measurement_limit_s(subframes))
            if not 0 <= (percent := self.link.number(reply)) <= 100:
                raise self.link.fault("the result is not a percentage")
        except BadReply:
            self.check_transmitting()  # a dropped call is the likelier cause, and is handled better
            raise
        self.check_transmitting()
        return percent if settings.result == "throughput" else 100 - percent

    def rf_off(self) -> None:
        with self._delivered():
            self._send(self.settings.rf_off)
