"""Queries that some firmware of a controller may lack, for controllers that have no SCPI error queue."""

import re
from typing import Any

from drivers.faults import LinkFault
from drivers.link import Link
from drivers.roles import Positioner

_REPLY_WAIT_S = 0.5  # a judgement: short, since firmware that lacks a query may never answer it


class OptionalQueries:
    """Asks a positioner's optional queries, and remembers those that it does not answer."""

    def __init__(self, positioner: Positioner[Any]) -> None:
        self._positioner = positioner
        self._lacking: set[tuple[Link, str]] = set()

    def match(self, link: Link, command: str, pattern: str) -> re.Match[str] | None:
        """Send a query, and match its whole reply. After silence or any other reply, return None.

        The gap is then recorded, and the link is put back in step.
        """
        if (link, command) in self._lacking:
            return None
        positioner = self._positioner
        try:
            reply = link.query(command, min(positioner.settings.timeout, _REPLY_WAIT_S))
        except LinkFault:
            reply = ""  # if the link is dead, `identify` raises below
        found = re.fullmatch(pattern, reply, re.IGNORECASE | re.ASCII)
        if found is None:
            link.identify(positioner.identity_query, positioner.identity_pattern)
            self._lacking.add((link, command))
            positioner.record("query not answered", command)
        return found
