"""The model of an EMCenter chassis, shared by its positioner card and its switch card."""

import re

from harness.simulation.models.base import Model

# An address is a slot, and perhaps a letter for one of the card's two axes.
_ADDRESSED_COMMAND = {
    "new": r"(?P<address>[1-7][AB]?):(?P<command>.+)",  # 1A:SK 90
    "old": r"(?P<address>[1-7][AB]?)(?P<command>[^:].*)",  # 1ASK 90
}


class ChassisModel(Model):
    """The card's address comes first in each command, and the older dialect answers every command."""

    def _split_address(self, command: str) -> tuple[str, str]:
        """A command's address, which is empty if it has none, and the rest of it."""
        found = re.fullmatch(_ADDRESSED_COMMAND[self.settings.dialect], command)
        if found is None:
            return "", command
        return found["address"], found["command"]

    def finish(self, reply: str | None) -> str | None:
        if reply is None and self.settings.acknowledges:
            return "OK"
        return reply
