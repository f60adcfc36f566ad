"""What can go wrong with an instrument."""


class InstrumentFault(Exception):
    """Trying again will not help."""

    def __init__(
        self, instrument: str, cause: str, command: str | None = None, reply: str | None = None
    ) -> None:
        self.instrument, self.cause, self.command, self.reply = instrument, cause, command, reply
        exchange = (
            ""
            if command is None
            else f" (command {command!r}, " + ("no reply)" if reply is None else f"reply {reply[:120]!r})")
        )
        super().__init__(f"{instrument}: {cause}{exchange}")


class TransientFault(InstrumentFault):
    """Worth another try, on a new connection with a fresh set-up."""


class LinkFault(TransientFault):
    """A time-out, or a connection refused or lost."""


class BadReply(TransientFault):
    """A reply that is garbled, a sentinel, or an error."""


class Overload(TransientFault):
    """The receiver says that its reading is compressed."""


class CallDropped(TransientFault):
    """The tester has lost the device."""
