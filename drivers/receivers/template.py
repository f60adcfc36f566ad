"""A receiver whose commands are given in the bench file."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.placeholders import PlainCommand, ReplyTemplate, TuneCommand
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Choice, Command
from drivers.template_base import IdentifiedTemplateSettings, TemplateDriver


class TemplateReceiverSettings(IdentifiedTemplateSettings, ReceiverSettings):
    """A receiver described by its command strings."""

    identity: Command
    tune: TuneCommand | None = None
    read: PlainCommand = Field(description="A query that starts a fresh reading and returns it.")
    read_reply: ReplyTemplate = "{value}"
    unit: Annotated[Literal["dbm", "w", "mw"], Choice]


class TemplateReceiver(TemplateDriver[TemplateReceiverSettings], Receiver[TemplateReceiverSettings]):
    """Sends the bench file's `tune` and `read`."""

    settings_type = TemplateReceiverSettings

    def tune(self, frequency_hz: float) -> None:
        self._send_frequency(self.settings.tune, frequency_hz)

    def read_mw(self) -> float:
        reading = self._query_value(self.settings.read, self.settings.read_reply)
        return self.to_mw(reading, self.settings.unit)
