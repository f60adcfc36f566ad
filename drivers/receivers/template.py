"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.placeholders import Plain, Reply, Tuning
from drivers.roles import Receiver, ReceiverSettings
from drivers.settings import Choice, Command
from drivers.template_base import _Queried, _Template


class TemplateReceiverSettings(_Queried, ReceiverSettings):
    identity: Command
    tune: Tuning | None = None
    read: Plain = Field(description="A query that starts a fresh reading and returns it.")
    read_reply: Reply = "{value}"
    unit: Annotated[Literal["dbm", "w", "mw"], Choice]


class TemplateReceiver(_Template[TemplateReceiverSettings], Receiver[TemplateReceiverSettings]):
    settings_type = TemplateReceiverSettings

    def tune(self, frequency_hz: float) -> None:
        self._tune(self.settings.tune, frequency_hz)

    def read_mw(self) -> float:
        return self.to_mw(self._value(self.settings.read, self.settings.read_reply), self.settings.unit)
