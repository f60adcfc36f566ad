"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

import re
from typing import Annotated

from pydantic import AfterValidator

from drivers.link import NUMBER
from drivers.settings import Command

# Not str.format, which can reach into objects.
BLANK = re.compile(r"\{(\w+)(?::(\.\d[efg]))?\}")

FREQUENCY_BLANKS = {"frequency_hz": 1.0, "frequency_khz": 1e3, "frequency_mhz": 1e6, "frequency_ghz": 1e9}


def fill(template: str, **values: float | str) -> str:
    def text(blank: re.Match[str]) -> str:
        value = values[blank[1]]
        return value if isinstance(value, str) else format(value, blank[2] or ".12g")

    return BLANK.sub(text, template)


def reply_pattern(template: str) -> str:
    """{value} is the number wanted, and {ignore} any one field."""
    parts = re.split(r"(\{value\}|\{ignore\})", template)
    blanks = {"{value}": rf" *({NUMBER}) *", "{ignore}": r"[^,;| ]*+"}
    return "".join(blanks.get(part) or re.escape(part) for part in parts)


def _with_blanks(*allowed: str, needs: tuple[str, ...] = ()) -> AfterValidator:
    def check(template: str) -> str:
        names = [blank[1] for blank in BLANK.finditer(template)]
        if set(names) - {*allowed, *needs} or re.search("[{}]", BLANK.sub("", template)):
            known = ", ".join(f"{{{name}}}" for name in (*needs, *allowed))
            raise ValueError(f"the only blanks here are {known}" if known else "this command takes no blanks")
        if needs and sum(name in needs for name in names) != 1:
            raise ValueError(f"this needs one {{{needs[0]}}}")
        return template

    return AfterValidator(check)


Plain = Annotated[Command, _with_blanks()]

ForAxis = Annotated[Command, _with_blanks("axis")]

Tuning = Annotated[Command, _with_blanks(needs=tuple(FREQUENCY_BLANKS))]

Reply = Annotated[Command, _with_blanks("ignore", needs=("value",))]
