"""Models of positioners and switches."""

import re

from harness.simulation.models.base import Model


class _Chassis(Model):
    """An EMCenter: the card's address comes first, and the older dialect answers everything."""

    def _split(self, command: str) -> tuple[str, str]:
        found = re.fullmatch(
            r"([1-7][AB]?):(.+)" if self.settings.dialect == "new" else r"([1-7][AB]?)([^:].*)", command
        )
        return (found[1], found[2]) if found else ("", command)

    def finish(self, reply: str | None) -> str | None:
        return "OK" if reply is None and self.settings.acknowledges else reply
