"""Tells an exception that came out of a driver from one of the harness's own."""

import traceback

from drivers.roles import Driver


def instrument_that_raised(error: BaseException) -> str | None:
    """The name of the instrument whose driver raised this, or None if the harness did."""
    name = None
    for frame, _line in traceback.walk_tb(error.__traceback__):  # from the caller inwards
        owner = frame.f_locals.get("self")
        if isinstance(owner, Driver):
            # A driver whose constructor failed may have no name yet.
            name = getattr(owner, "name", type(owner).__name__)
        elif frame.f_globals.get("__name__", "").startswith("harness."):
            name = None  # a driver may call back, as it does to put a note in the journal
    return name


def describe_unexpected(error: BaseException) -> str:
    """One line on an exception that is none of ours: whose it is, its type and its text."""
    what = type(error).__name__
    if str(error):
        what += f": {error}"
    instrument = instrument_that_raised(error)
    if instrument is None:
        return f"ota-harness has a fault of its own ({what})"
    if isinstance(error, OSError):
        return f"{instrument}: its driver could not talk to the instrument ({what})"
    return f"{instrument}: its driver crashed ({what})"


def is_driver_link_error(error: BaseException) -> bool:
    """Whether this is a time-out or the like from a driver that keeps its own connection: a bench fault."""
    return isinstance(error, OSError) and instrument_that_raised(error) is not None
