"""The lines that GRBL 1.1 sends, and what its codes mean. From its source, github.com/gnea/grbl."""

import re
from typing import NamedTuple

STATUS_QUERY = ord("?")
FEED_HOLD = ord("!")
JOG_CANCEL = 0x85  # brakes without losing steps. Unlike a feed hold, it does nothing to a board at rest

AXIS_LETTERS = "XYZABC"  # in the order of a status report; GRBL itself has three, and its ports more
MM_PER_INCH = 25.4

# The numbers of the $ settings. One for an axis is that of X, and the next axes follow it.
STEP_IDLE_DELAY = 1
REPORT_INCHES = 13
SOFT_LIMITS = 20
HOMING_DIRECTIONS = 23
STEPS_PER_UNIT = 100
TOP_RATE = 110
ACCELERATION = 120
TRAVEL = 130
ALWAYS_HOLDING = 255  # the step idle delay that keeps the motors powered at rest

BANNER = re.compile(r"Grbl\w* \d+\.\d+.* for help\]")  # sought in a line, as a restart may send noise first
ERROR = re.compile(r"error:(?P<code>\d+)")
ALARM = re.compile(r"ALARM:(?P<code>\d+)")
SETTING = re.compile(r"\$(?P<number>\d+)=(?P<value>-?\d+(\.\d+)?)( .*)?")
OLD_STATUS = re.compile(r"<\w+,[MW]Pos:.*")  # of version 0.9 and before, which cannot jog

_VALUES = r"-?\d+\.\d+(?:,-?\d+\.\d+)*"
_STATUS = re.compile(rf"<(?P<state>[A-Za-z]+(:\d)?)\|(?P<system>[MW])Pos:(?P<position>{_VALUES})(\|[ -~]*)?>")
_WORK_OFFSET = re.compile(rf"\|WCO:(?P<offset>{_VALUES})[|>]")

ERROR_MEANINGS = {
    3: "it has no such $ command",
    5: "homing is not enabled",
    8: "it is not idle",
    9: "it is locked",
    15: "the target is beyond its own soft limits, $130 and those after it",
    20: "it does not support this command, or has no such axis",
}
ALARM_MEANINGS = {
    1: "a limit switch was hit",
    2: "a target was beyond its soft limits",
    3: "it was reset while moving",
    **dict.fromkeys((6, 7, 8, 9), "homing failed"),
}


class Status(NamedTuple):
    """A status report. Its values are in the unit of setting $13."""

    state: str  # such as Idle, Jog or Hold:0
    position: list[float]
    is_work_position: bool  # as against machine position, which is this plus the work offset
    work_offset: list[float] | None  # only some reports have it

    @property
    def is_moving(self) -> bool:
        return self.state in ("Jog", "Run", "Home", "Hold:1", "Door:2", "Door:3")


def _numbers(text: str) -> list[float]:
    return [float(number) for number in text.split(",")]


def parse_status(line: str) -> Status | None:
    """Read a line such as <Jog|MPos:1.000,2.000,0.000|FS:600,0>, or return None if it is no such line."""
    report = _STATUS.fullmatch(line)
    if report is None:
        return None
    offset = _WORK_OFFSET.search(line)
    return Status(
        state=report["state"],
        position=_numbers(report["position"]),
        is_work_position=report["system"] == "W",
        work_offset=_numbers(offset["offset"]) if offset else None,
    )
