"""The roles that instruments fill. The run loop knows only these."""

from abc import ABC
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from drivers.context import Context
from drivers.link import ANY_SCPI_IDENTITY, Framing, Link
from drivers.settings import InstrumentSettings

S = TypeVar("S", bound=InstrumentSettings)


class Driver(ABC, Generic[S]):
    settings_type: ClassVar[type[InstrumentSettings]]
    identity_query: ClassVar[str] = "*IDN?"
    identity_pattern: ClassVar[str] = ANY_SCPI_IDENTITY
    needs_resource: ClassVar[bool] = True
    profile: ClassVar[Path | None] = None  # for a driver from another package: its pyvisa-sim file

    def __init__(self, name: str, settings: S, context: Context) -> None:
        self.name, self.settings, self.context = name, settings, context
        self.link = self._link_to(settings.resource or "")

    def _link_to(self, resource: str) -> Link:
        framing = self.framing(self.settings).overridden_by(self.settings)
        return Link(self.name, resource, self.settings, framing, self.context)

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        return Framing()

    def identify(self) -> str:
        return self.link.identify(self.identity_query, self.identity_pattern)

    def connect(self) -> str:
        """Identifies the instrument and sets it up from scratch. Called again after each fault."""
        identity = self.identify()
        self.set_up()
        self.send_setup()
        return identity

    def set_up(self) -> None:
        """Puts the instrument in a known state, without moving anything or turning RF on."""

    def send_setup(self) -> None:
        """The bench file's own commands."""
        if self.settings.setup:
            self.link.configure(self.settings.setup)

    def close(self) -> None:
        self.link.close()
