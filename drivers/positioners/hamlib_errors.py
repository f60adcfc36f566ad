"""What the code in a reply such as "RPRT -5" means. The numbers are from rig_errcode_e in Hamlib."""

from typing import NamedTuple

from drivers.faults import BadReply, InstrumentFault

_CHECK_THE_LINE = "check its power, its cable, and the daemon's -m, -r and -s options"


class HamlibError(NamedTuple):
    """An error in words, and the kind of fault that it is. Only trouble on the line is worth another try."""

    meaning: str
    kind: type[InstrumentFault] = InstrumentFault


_ERRORS = {
    1: HamlibError("a parameter is invalid; for an angle, check the daemon's limits against the bench's"),
    2: HamlibError("its configuration is invalid"),
    3: HamlibError("it is short of memory"),
    4: HamlibError("the command is not implemented for this rotator"),
    5: HamlibError(f"the rotator does not answer; {_CHECK_THE_LINE}", BadReply),
    6: HamlibError(f"the rotator's port has failed; {_CHECK_THE_LINE}", BadReply),
    7: HamlibError("Hamlib has an internal error"),
    8: HamlibError(f"the rotator's reply breaks its protocol; {_CHECK_THE_LINE}", BadReply),
    9: HamlibError("the rotator rejected the command"),
    10: HamlibError("the command was carried out with an argument cut short"),
    11: HamlibError("this rotator has no such function"),
    12: HamlibError("the target cannot be addressed"),
    13: HamlibError("there is an error on the rotator's bus", BadReply),
    14: HamlibError("there was a collision on the rotator's bus", BadReply),
    15: HamlibError("Hamlib was given an invalid handle"),
    16: HamlibError("the VFO is invalid; check that the daemon is rotctld and not rigctld"),
    17: HamlibError("an argument is outside the function's domain"),
    18: HamlibError("the function is deprecated"),
    19: HamlibError("there is a security error"),
    20: HamlibError("the rotator is not switched on"),
    21: HamlibError("a limit is exceeded; check the daemon's limits against the bench's"),
    22: HamlibError("access is denied; another program may have the rotator's port"),
}


def hamlib_error(code: int) -> HamlibError:
    """The error that a code other than 0 stands for. rotctld sends it with a minus sign."""
    return _ERRORS.get(abs(code), HamlibError("there is an error that this driver does not know"))
