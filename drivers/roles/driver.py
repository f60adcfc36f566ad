"""What the drivers of all roles have in common: connecting, identifying and setting up."""

from abc import ABC
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from drivers.context import Context
from drivers.link import ANY_SCPI_IDENTITY, Framing, Link
from drivers.mistakes import check_returned_values
from drivers.settings import InstrumentSettings

SettingsT = TypeVar("SettingsT", bound=InstrumentSettings)


class Driver(ABC, Generic[SettingsT]):
    """One instrument. A driver never retries: it raises, and the harness connects again."""

    settings_type: ClassVar[type[InstrumentSettings]]  # the keys that it takes in a bench file
    identity_query: ClassVar[str] = "*IDN?"
    identity_pattern: ClassVar[str] = ANY_SCPI_IDENTITY  # a regular expression, sought in the reply
    needs_resource: ClassVar[bool] = True  # whether the bench file must give `resource`
    profile: ClassVar[Path | None] = None  # for a driver from another package: its pyvisa-sim file

    def __init__(self, name: str, settings: SettingsT, context: Context) -> None:
        self.name = name
        self.settings = settings
        self.context = context
        self.link = self._link_to(settings.resource)
        check_returned_values(self)

    def _link_to(self, resource: str | None) -> Link:
        """Make a link to an address. A driver that needs no address gets a link that it never uses."""
        framing = self.framing(self.settings).overridden_by(self.settings)
        return Link(self.name, resource or "", self.settings, framing, self.context)

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        """The instrument's terminators and timing, before the bench file overrides them."""
        return Framing()

    def connect(self) -> str:
        """Set the instrument up from scratch, and return its identity. Called again after each fault."""
        identity = self.identify()
        self.set_up()
        self.send_setup()
        return identity

    def identify(self) -> str:
        """Return the instrument's identity, and raise if it is another kind of instrument."""
        return self.link.identify(self.identity_query, self.identity_pattern)

    def set_up(self) -> None:
        """Put the instrument in a known state, without moving anything or turning RF on."""

    def send_setup(self) -> None:
        """Send the commands that the bench file lists under `setup`."""
        if self.settings.setup:
            self.link.configure(self.settings.setup)

    def record(self, setting: str, value: str) -> None:
        """Keep a setting as the instrument reports it, such as "bandwidth" and "20 MHz", for the report."""
        self.context.record(self.name, str(setting), str(value))  # an outside driver may give a number

    def close(self) -> None:
        """Release the connection."""
        self.link.close()
