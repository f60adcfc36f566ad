"""YAML as plain text, lists and mappings, with the line of each part.

Every scalar stays text until a key's own reader sees it. So 2.4e9, ON, 010 and 1:30 are never
silently turned into something else, and no tag can build an object.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from harness.errors import InputError, locate
from harness.formats.text import decode, excerpt, read_bytes

MAX_YAML_BYTES = 2_000_000
MAX_DEPTH = 20
MAX_VALUES = 350_000
_MAX_ERRORS_SHOWN = 50
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|map|seq)")

Place = tuple[str | int, ...]


@dataclass
class Document:
    """Also collects the slips found in the file, so that the user hears of all at once."""

    path: Path
    raw: bytes = b""
    data: dict[str, Any] = field(default_factory=dict)
    lines: dict[Place, int] = field(default_factory=dict)
    errors: list[tuple[int, str]] = field(default_factory=list)

    def add_error(self, place: Place, cause: str) -> None:
        if place[:1] == ("measure",) and isinstance(self.data.get("measure"), str):
            place = place[:1]  # a bare name stands for a list of one
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part[:40]}" for part in place)[1:]
        line = next(
            (self.lines[place[:end]] for end in range(len(place), -1, -1) if place[:end] in self.lines), 0
        )
        self.errors.append((line, locate(self.path, line, f"{name}: {cause}" if name else cause)))


def raise_input_errors(*documents: Document) -> None:
    messages = list(dict.fromkeys(text for document in documents for _, text in sorted(document.errors)))
    if len(messages) > _MAX_ERRORS_SHOWN:
        messages[_MAX_ERRORS_SHOWN:] = [f"and {len(messages) - _MAX_ERRORS_SHOWN} more"]
    if messages:
        raise InputError("\n".join(messages))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Composer:
    def __init__(self, document: Document, text: str) -> None:
        self._document = document
        self._events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def _refuse(self, event: Any, cause: str) -> InputError:
        return InputError.at(self._document.path, _line(event), cause)

    def document(self) -> Any:
        roots: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                root = self._value(next(self._events), ())
                if root is not None and roots:
                    raise self._refuse(event, "a second YAML document starts here; a file holds one")
                roots += [] if root is None else [root]
        return roots[0] if roots else None

    def _value(self, event: Any, place: Place) -> Any:
        self._document.lines.setdefault(place, _line(event))
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refuse(
                    event, f"*{event.anchor} names no anchor; put text that starts with * in quotes"
                )
            value, size = self._anchors[event.anchor]
            self._values += size
        else:
            self._values += 1
            value = self._written_value(event, place)
            if event.anchor:
                self._anchors[event.anchor] = value, self._values - before
        if self._values > MAX_VALUES:
            raise self._refuse(event, f"the file holds, or expands to, more than {MAX_VALUES:,} values")
        return value

    def _written_value(self, event: Any, place: Place) -> Any:
        if len(place) > MAX_DEPTH:
            raise self._refuse(event, f"the file nests deeper than {MAX_DEPTH} levels")
        if event.tag and not _PLAIN_TAGS.fullmatch(event.tag):
            raise self._refuse(event, f"the tag {excerpt(event.tag)} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            return None if not event.style and event.value in _NULLS else event.value
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(place)
        items: list[Any] = []
        while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
            items.append(self._value(item, (*place, len(items))))
        return items

    def _mapping(self, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refuse(
                    event, "a key must be plain text; put a value that starts with { or [ in quotes"
                )
            key, line = event.value, _line(event)
            if key in own:
                cause = (
                    f"the key {excerpt(key)} is repeated; "
                    f"it first came on line {self._document.lines[*place, key]}"
                )
                self._document.errors.append((line, locate(self._document.path, line, cause)))
            self._document.lines[*place, key] = line
            own[key] = self._value(next(self._events), (*place, key))
        merged = own.pop("<<") if isinstance(own.get("<<"), dict) else {}
        return merged | own


def read_document(path: Path) -> Document:
    document = Document(path, read_bytes(path, MAX_YAML_BYTES))
    text = decode(document.raw, path)
    try:
        data = _Composer(document, text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        began = f" {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        tabs = " (indent with blanks, not tabs)" if "\t" in "".join(text.split("\n")[line - 1 : line]) else ""
        raise InputError.at(path, line, f"this is not valid YAML: {error.problem}{began}{tabs}") from None
    except yaml.YAMLError as error:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else 1
        raise InputError.at(path, line, f"this is not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(data, dict):
        raise InputError.at(
            path, 1, "the file is empty" if data is None else "the file must hold keys and values"
        )
    document.data = data
    return document
