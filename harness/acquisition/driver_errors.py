"""Tells an exception that came out of a driver from one of the harness's own."""

import traceback

from drivers.mistakes import DriverMistake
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
    if isinstance(error, DriverMistake):
        return str(error)
    what = type(error).__name__
    if str(error):
        what += f": {error}"
    instrument = instrument_that_raised(error)
    if instrument is None:
        return f"ota-harness has a fault of its own ({what})"
    if isinstance(error, OSError):
        return f"{instrument}: its driver could not talk to the instrument ({what})"
    return f"{instrument}: its driver crashed ({what}){_where_in_driver(error)}"


def _where_in_driver(error: BaseException) -> str:
    """The last line that ran in the module of the driver's own class, as the end of a message."""
    where = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        owner = frame.f_locals.get("self")
        if isinstance(owner, Driver) and frame.f_globals.get("__name__") == type(owner).__module__:
            method = f"{type(owner).__name__}.{frame.f_code.co_name}"
            where = f". Correct {method} in {frame.f_code.co_filename}, line {line}"
    return where


def is_driver_link_error(error: BaseException) -> bool:
    """Whether this is a time-out or the like from a driver that keeps its own connection: a bench fault."""
    return isinstance(error, OSError) and instrument_that_raised(error) is not None
