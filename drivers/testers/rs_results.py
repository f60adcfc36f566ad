"""How Rohde & Schwarz's radio testers write a reply, and what a result's reliability indicator means."""

import csv

from drivers.faults import CallDropped, Overload
from drivers.link import Link

# Values of the reliability indicator, the first field of every result. From R&S's RsCmwLteSig package.
RELIABLE = 0
_OVERDRIVEN = 3
_UNDERDRIVEN = 4
_NO_CALL = 19
_CALL_LOST = 21


class Underdriven(CallDropped):
    """The uplink is too weak for the tester's input range. Unless ranging mends it, the call is of no use."""


def split_fields(reply: str) -> list[str]:
    """The comma-separated fields of a reply, without their quotes."""
    return [field.strip("'\" ") for field in next(csv.reader([reply], skipinitialspace=True), [])]


def raise_if_uplink_failed(link: Link, indicator: float) -> None:
    """Raise if a reliability indicator says that the call is down, or that the input is out of range."""
    if indicator in (_NO_CALL, _CALL_LOST):
        raise link.fault("the call dropped", CallDropped)
    if indicator == _OVERDRIVEN:
        raise link.fault("the tester's input is overdriven", Overload)
    if indicator == _UNDERDRIVEN:
        raise link.fault("the tester's input is underdriven", Underdriven)
