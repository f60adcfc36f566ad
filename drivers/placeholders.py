"""Command templates: strings with placeholders, such as "FREQ {frequency_mhz:.1f}", from a bench file."""

import re
from typing import Annotated

from pydantic import AfterValidator

from drivers.link import NUMBER
from drivers.settings import Command

# {name}, or with a number format {name:.1f}, or with leading zeros too {name:03.0f}.
# str.format is not used, because it can reach into objects.
PLACEHOLDER = re.compile(r"\{(?P<name>\w+)(?::(?P<format>(?:0\d)?\.\d[efg]))?\}")
_DEFAULT_NUMBER_FORMAT = ".12g"

# The placeholders for a frequency, each with its unit in Hz.
FREQUENCY_UNITS_HZ = {"frequency_hz": 1.0, "frequency_khz": 1e3, "frequency_mhz": 1e6, "frequency_ghz": 1e9}

# What each placeholder matches in a reply.
_VALUE_FIELD = rf" *({NUMBER}) *"  # the number wanted, perhaps padded
_IGNORED_FIELD = r"[^,;| ]*+"  # anything up to the next separator
REPLY_PLACEHOLDER = re.compile(r"(\{value\}|\{ignore\}|\{axis\})")


def fill(template: str, **values: float | str) -> str:
    """Put values in the place of a template's placeholders."""

    def text_for(placeholder: re.Match[str]) -> str:
        value = values[placeholder["name"]]
        if isinstance(value, str):
            return value
        return format(value, placeholder["format"] or _DEFAULT_NUMBER_FORMAT)

    return PLACEHOLDER.sub(text_for, template)


def reply_pattern(template: str, axis: str | None = None) -> str:
    """Turn a reply's template into a regular expression, whose one group is the {value}."""
    return _pattern(template, {"{value}": _VALUE_FIELD, "{ignore}": _IGNORED_FIELD}, axis)


def answer_pattern(template: str, axis: str | None = None) -> str:
    """The same for a reply that holds no value, such as an acknowledgement. It has no group."""
    return _pattern(template, {"{ignore}": _IGNORED_FIELD}, axis)


def _pattern(template: str, fields: dict[str, str], axis: str | None) -> str:
    """Put a pattern in the place of each field, and an address in that of {axis}. All else is plain text."""
    if axis is not None:
        fields = fields | {"{axis}": re.escape(axis)}
    return "".join(fields.get(piece, re.escape(piece)) for piece in REPLY_PLACEHOLDER.split(template))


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
AxisReplyTemplate = Annotated[Command, placeholders("ignore", "axis", one_of=("value",))]
