"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self, TypeVar

from pydantic import Field, model_validator

from drivers.placeholders import FREQUENCY_BLANKS, Plain, fill, reply_pattern
from drivers.roles import Driver
from drivers.settings import Command, InstrumentSettings


class TemplateSettings(InstrumentSettings):
    identity_query: Plain = "*IDN?"
    acknowledge: Command | None = Field(None, description="The reply to every set command, if there is one.")


class _Queried(TemplateSettings):
    identity: Command = Field(description="Text in the identity reply; it also gets the link back in step.")

    @model_validator(mode="after")
    def _unmistakable(self) -> Self:
        if not re.search("[A-DF-Za-df-z]", self.identity):
            raise ValueError("identity must have letters, so that no reading can pass for it")
        return self


_GREETING_WAIT_S = 0.02


TemplateS = TypeVar("TemplateS", bound=TemplateSettings)


class _Template(Driver[TemplateS]):
    def identify(self) -> str:
        if self.settings.identity:
            return self.link.identify(self.settings.identity_query, "")
        self.link.drain()  # also of a greeting
        return "not identified"

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._send(command)

    @contextmanager
    def _delivered(self) -> Iterator[None]:
        """For commands that no query follows. The first write to a socket that has been closed succeeds."""
        settings = self.settings
        if not (settings.acknowledge or settings.identity) and self.link.resource.upper().endswith("SOCKET"):
            self.link.close()
            self.link.drain(_GREETING_WAIT_S)
        yield
        if settings.identity and not settings.acknowledge:
            self.identify()

    def _send(self, command: str | None) -> None:
        if command and self.settings.acknowledge:
            self.link.match(command, re.escape(self.settings.acknowledge))
        elif command:
            self.link.write(command)

    def _tune(self, template: str | None, frequency_hz: float) -> None:
        blanks = {name: frequency_hz / scale for name, scale in FREQUENCY_BLANKS.items()}
        self._send(template and fill(template, **blanks))

    def _value(self, command: str, reply: str, timeout_s: float | None = None) -> str:
        return self.link.match(command, reply_pattern(reply), timeout_s)[1]
