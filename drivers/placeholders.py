"""Command templates: strings with placeholders, such as "FREQ {frequency_mhz:.1f}", from a bench file."""

import re
from typing import Annotated

from pydantic import AfterValidator

from drivers.link import NUMBER
from drivers.settings import Command

# {name}, or {name:.1f} with a number format. str.format is not used, because it can reach into objects.
PLACEHOLDER = re.compile(r"\{(?P<name>\w+)(?::(?P<format>\.\d[efg]))?\}")
_DEFAULT_NUMBER_FORMAT = ".12g"

# The placeholders for a frequency, each with its unit in Hz.
FREQUENCY_UNITS_HZ = {"frequency_hz": 1.0, "frequency_khz": 1e3, "frequency_mhz": 1e6, "frequency_ghz": 1e9}

# What each placeholder matches in a reply.
_REPLY_FIELDS = {
    "{value}": rf" *({NUMBER}) *",  # the number wanted, perhaps padded
    "{ignore}": r"[^,;| ]*+",  # anything up to the next separator
}
_REPLY_PLACEHOLDER = re.compile(r"(\{value\}|\{ignore\})")


def fill(template: str, **values: float | str) -> str:
    """Put values in the place of a template's placeholders."""

    def text_for(placeholder: re.Match[str]) -> str:
        value = values[placeholder["name"]]
        if isinstance(value, str):
            return value
        return format(value, placeholder["format"] or _DEFAULT_NUMBER_FORMAT)

    return PLACEHOLDER.sub(text_for, template)


def reply_pattern(template: str) -> str:
    """Turn a reply's template into a regular expression, whose one group is the {value}."""
    pieces = _REPLY_PLACEHOLDER.split(template)
    return "".join(_REPLY_FIELDS.get(piece, re.escape(piece)) for piece in pieces)


def placeholders(*optional: str, one_of: tuple[str, ...] = ()) -> AfterValidator:
    """A validator for a template that must have exactly `one_of` some placeholders, and may have others."""
    known = (*one_of, *optional)

    def check(template: str) -> str:
        names = [placeholder["name"] for placeholder in PLACEHOLDER.finditer(template)]
        other_text = PLACEHOLDER.sub("", template)
        if any(name not in known for name in names) or "{" in other_text or "}" in other_text:
            if not known:
                raise ValueError("this command takes no placeholders")
            listed = ", ".join(f"{{{name}}}" for name in known)
            raise ValueError(f"the only placeholders here are {listed}")
        if one_of and len([name for name in names if name in one_of]) != 1:
            raise ValueError(f"this needs one {{{one_of[0]}}}")
        return template

    return AfterValidator(check)


PlainCommand = Annotated[Command, placeholders()]
AxisCommand = Annotated[Command, placeholders("axis")]
TuneCommand = Annotated[Command, placeholders(one_of=tuple(FREQUENCY_UNITS_HZ))]
ReplyTemplate = Annotated[Command, placeholders("ignore", one_of=("value",))]
