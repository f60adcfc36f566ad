"""The exceptions that a driver raises when something goes wrong with an instrument."""

_MAX_QUOTED_REPLY_CHARACTERS = 120


def _describe_exchange(command: str | None, reply: str | None) -> str:
    """The last command and its reply, as the end of an error message."""
    if command is None:
        return ""
    if reply is None:
        return f" (command {command!r}, no reply)"
    return f" (command {command!r}, reply {reply[:_MAX_QUOTED_REPLY_CHARACTERS]!r})"


class InstrumentFault(Exception):
    """An instrument has failed. This stops the run at once, unless it is a `TransientFault`."""

    def __init__(
        self, instrument: str, cause: str, command: str | None = None, reply: str | None = None
    ) -> None:
        self.instrument = instrument
        self.cause = cause
        self.command = command
        self.reply = reply
        super().__init__(f"{instrument}: {cause}{_describe_exchange(command, reply)}")


class PositionLost(InstrumentFault):
    """A positioner's angles can no longer be trusted, as after a reset. The operator must home it."""


class Displaced(InstrumentFault):
    """An axis did not stay where it was put. The harness takes the readings there again."""


class TransientFault(InstrumentFault):
    """A fault that may not happen twice. The harness reconnects, sets up afresh and tries again."""


class LinkFault(TransientFault):
    """A time-out, or a connection that was refused or lost."""


class ContactLost(LinkFault):
    """A link fault of an instrument that has answered before, so its address is right."""


class BadReply(TransientFault):
    """A reply that is garbled, reports an error, or is a sentinel (a number that means "no result")."""


class Overload(TransientFault):
    """The receiver reports too much input power, so its reading is compressed."""


class CallDropped(TransientFault):
    """The tester has lost its connection to the device."""
