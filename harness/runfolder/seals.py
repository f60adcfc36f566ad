"""The seals that show whether a journal was edited.

Each line ends in `"seal": "<follows>-<own>"`. `follows` is the previous line's `own`, and `own` is a digest
of `follows` and this line's other fields. So a changed line fails its own digest, and a deleted one leaves
the next without the line that it follows. Spacing and line ends do not count.

A seal is no signature: it shows a careless edit, but whoever computes the seals again leaves no trace.
"""

import hashlib
import json
from dataclasses import dataclass

from harness.runfolder.records import Connected, Note, Retry, SessionStarted, Stopped, StoredFields

_SEAL = "seal"
_DIGEST_CHARACTERS = 10  # 40 bits, so one edit in 10**12 passes by chance
_EVENTS_WITHOUT_READINGS = tuple(kind.event for kind in (SessionStarted, Connected, Retry, Note, Stopped))

_WRITER = json.JSONEncoder(allow_nan=False, separators=(",", ":"))
_CHECKER = json.JSONEncoder(separators=(",", ":"))  # the same text, but an edited line may hold a NaN


@dataclass(frozen=True)
class JournalEdit:
    """A sign that a journal is not as it was written."""

    text: str  # with the line, where that is known
    may_affect_readings: bool = True


def _digest(follows: str, text: str) -> str:
    return hashlib.sha256((follows + text).encode()).hexdigest()[:_DIGEST_CHARACTERS]


def sealed_line(fields: StoredFields, follows: str) -> tuple[bytes, str]:
    """The line that stores `fields`, and the digest that the next line follows."""
    text = _WRITER.encode(fields)
    own = _digest(follows, text)
    return f'{text.removesuffix("}")},"{_SEAL}":"{follows}-{own}"}}\n'.encode(), own


class SealChecker:
    """Checks a journal's lines in order, and collects the `edits` that their seals show.

    The first release wrote no seals. Its lines are digested all the same, so that the first sealed line
    of a resumed run vouches for them together.
    """

    def __init__(self) -> None:
        self.edits: list[JournalEdit] = []
        self.last_digest = ""  # what the next line must follow
        self.has_seals = False
        self._intact_digests: set[str] = set()

    def check(self, number: int, fields: StoredFields, is_known_event: bool) -> None:
        """Checks line `number`. An unknown event counts only if it is properly sealed, by a later release."""
        text = _CHECKER.encode({name: value for name, value in fields.items() if name != _SEAL})
        follows, _, own = str(fields.get(_SEAL, "")).partition("-")
        is_intact = own == _digest(follows, text)
        if is_intact:
            self._check_place(number, fields, follows, own)
        elif not is_known_event:
            return
        elif _SEAL not in fields and not self.has_seals:
            self.last_digest = _digest(self.last_digest, text)
            return
        elif _SEAL in fields and follows == self.last_digest:
            self._add_edit(number, fields, "was changed")
            self.last_digest = own
        else:
            self._add_edit(number, fields, "was added or changed")
        self.has_seals = True

    def _check_place(self, number: int, fields: StoredFields, follows: str, own: str) -> None:
        """Checks that an intact line comes where it was written."""
        if own in self._intact_digests:
            self._add_edit(number, fields, "repeats an earlier line")
            return
        # `own` is the last digest too if a changed copy of this line was put in front of it.
        if self.last_digest not in (follows, own):
            if self.has_seals:
                self.edits.append(JournalEdit(f"a record is missing or out of order before line {number}"))
            else:
                self.edits.append(JournalEdit(f"a record before line {number} was changed, added or deleted"))
        self._intact_digests.add(own)
        self.last_digest = own

    def _add_edit(self, number: int, fields: StoredFields, what: str) -> None:
        may_affect_readings = fields.get("event") not in _EVENTS_WITHOUT_READINGS
        self.edits.append(JournalEdit(f"line {number} {what}", may_affect_readings))
