"""What the `template` drivers share: the bench file describes an instrument wholly by command strings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from pydantic import Field, model_validator

from drivers.link import Framing, is_socket
from drivers.placeholders import FREQUENCY_UNITS_HZ, PlainCommand, answer_pattern, fill, reply_pattern
from drivers.roles import Driver
from drivers.serial_line import BOARD_START_UP_S
from drivers.settings import Command, InstrumentSettings

_GREETING_WAIT_S = 0.02  # a judgement: how long a new connection is given to send a greeting
_LETTER_IN_NO_NUMBER = "[A-DF-Za-df-z]"  # any letter but the E of an exponent


class TemplateSettings(InstrumentSettings):
    """The keys that every template instrument takes."""

    identity_query: PlainCommand = "*IDN?"
    acknowledge: Command | None = Field(None, description="The reply to every set command, if there is one.")


class IdentifiedTemplateSettings(TemplateSettings):
    """For an instrument that is queried for values. Its identity is required, to detect late replies."""

    identity: Command = Field(description="Text in the identity reply; it also resynchronises the link.")

    @model_validator(mode="after")
    def _check_identity_is_no_number(self) -> Self:
        if not re.search(_LETTER_IN_NO_NUMBER, self.identity):
            raise ValueError("identity must have letters, so that no reading can be mistaken for it")
        return self


TemplateSettingsT = TypeVar("TemplateSettingsT", bound=TemplateSettings)


class TemplateDriver(Driver[TemplateSettingsT]):
    """A driver that sends the bench file's own command strings, and assumes nothing of SCPI."""

    @classmethod
    def framing(cls, settings: Any) -> Framing:
        # It may be home-built, and would lose the first commands.
        return Framing(open_wait_s=BOARD_START_UP_S)

    def identify(self) -> str:
        if self.settings.identity:
            # The link looks for the bench file's identity, so the driver needs no pattern.
            return self.link.identify(self.settings.identity_query, pattern="")
        self.link.drain()  # discards a greeting too
        return "not identified"

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._send(command)

    @contextmanager
    def _ensuring_delivery(self) -> Iterator[None]:
        """Make sure, as far as possible, that commands which no query follows reach the instrument.

        The first write to a socket that the far end has closed succeeds, and is lost without an error.
        """
        if self.settings.acknowledge:
            yield  # each command is confirmed by its own reply
        elif self.settings.identity:
            yield
            self.identify()  # an answer proves that the connection was alive
        else:
            if is_socket(self.link.resource):
                self.link.close()  # a fresh connection cannot have been closed while idle
                self.link.drain(_GREETING_WAIT_S)
            yield

    def _send(self, command: str | None) -> None:
        """Send a set command, if the bench file gives one, and read its acknowledgement if it has one."""
        if not command:
            return
        if self.settings.acknowledge:
            self.link.match(command, answer_pattern(self.settings.acknowledge))
        else:
            self.link.write(command)

    def _send_frequency(self, template: str | None, frequency_hz: float) -> None:
        """Send a tuning command, if the bench file gives one, in the unit that its placeholder names."""
        if template is None:
            return
        in_each_unit = {name: frequency_hz / unit_hz for name, unit_hz in FREQUENCY_UNITS_HZ.items()}
        self._send(fill(template, **in_each_unit))

    def _query_value(self, command: str, reply_template: str, timeout_s: float | None = None) -> str:
        """Send a query, and return the text that stands in the place of {value} in its reply."""
        return self.link.match(command, reply_pattern(reply_template), timeout_s)[1]
