"""What a profile's commands do to the chamber.

A profile names properties and actions. A model may give any of them life, with a method called
get_<property>, set_<property> or do_<action>. A ValueError from one refuses the command.
"""

from typing import Any

from harness.simulation.chamber import Chamber
from harness.simulation.faults import FaultSchedule


class Model:
    def __init__(
        self, chamber: Chamber, settings: Any, faults: FaultSchedule, part: str | None = None
    ) -> None:
        """`part` is the axis or the polarisation that this one connection serves, if only one."""
        self.chamber, self.settings, self.faults, self.part = chamber, settings, faults, part
        self.clock = chamber.clock
        self.power_on()

    def power_on(self) -> None:
        pass

    def route(self, command: str) -> str:
        """The command as the profile has it, once any address has been acted on."""
        return command

    def finish(self, reply: str | None) -> str | None:
        return reply


def is_on(text: str) -> bool:
    return text.rpartition(",")[2].strip().upper() in ("1", "ON")
