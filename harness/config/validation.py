"""Checks a document against its model, and words what is wrong for the person who wrote it."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, Discriminator, Field, Tag, ValidationError
from pydantic_core import ErrorDetails

from drivers.settings import QUANTITY_SCHEMA, read_as
from harness.config.document import Document, Place
from harness.config.units import read_value
from harness.errors import InputError
from harness.formats.text import excerpt

Model = TypeVar("Model", bound=BaseModel)

Hertz = Annotated[float, Field(ge=1e3, le=1e13), read_as("frequency"), QUANTITY_SCHEMA]
Metres = Annotated[float, Field(ge=1e-4, le=100), read_as("length"), QUANTITY_SCHEMA]
Percent = Annotated[float, Field(gt=0, lt=100), read_as("percent"), QUANTITY_SCHEMA]
Gain = Annotated[float, Field(ge=-60, le=80), read_as("gain"), QUANTITY_SCHEMA]
Number = Annotated[float, read_as("number")]
Text = Annotated[str, Field(min_length=1, max_length=500)]
OneOrMore = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])

# For a key that takes a list, or something simpler.
LIST, SIMPLE = Tag("<list>"), Tag("<simple>")
BY_SHAPE = Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<simple>")


def shorthand_for(key: str) -> BeforeValidator:
    """Lets a bare value stand for a mapping with that one key."""
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    word = word[:100].lower()
    close = [name for name in known if sorted(name) == sorted(word)] or difflib.get_close_matches(
        word, known, n=1
    )
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    for part in place:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def _place(error: ErrorDetails) -> Place:
    return tuple(part for part in error["loc"] if part not in (LIST.tag, SIMPLE.tag))


def _cause(error: ErrorDetails, model: type[BaseModel], place: Place) -> tuple[Place, str]:
    kind, given = error["type"], error["input"]
    if kind == "extra_forbidden":
        key = str(place[-1])
        advice = "put a blank after the colon" if ":" in key else suggestion(key, _keys_at(model, place[:-1]))
        return place, f"unknown key; {advice}"
    if kind == "missing":
        return place[:-1], "an item is missing" if isinstance(place[-1], int) else f"{place[-1]} is missing"
    if kind == "value_error":
        return place, str(error["ctx"]["error"])
    if given is None:
        return place, "the value is missing"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", str(error["ctx"]["expected"]))
        return place, f"{excerpt(given)} is not known; {suggestion(str(given), choices)}"
    wanted = {
        "model_type": "must be keys and values",
        "dict_type": "must be keys and values",
        "tuple_type": "must be a list, as in [a, b]",
        "string_type": "must be text",
        "bool_parsing": "must be true or false",
        "too_short": "must not be empty",
    }.get(kind) or re.sub(r"^\w+ should", "must", error["msg"]).replace(" after validation", "")
    return place, wanted if isinstance(given, list | dict) else f"{wanted}, not {excerpt(given)}"


def _validate(model: type[Model], data: Any, document: Document, at: Place) -> tuple[Model | None, set[str]]:
    try:
        return model.model_validate(data, context=read_value), set()
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    for error in errors[:200]:
        # A list whose only item is wrong is not also too short.
        if error["type"] != "too_short" or not error["input"]:
            place, cause = _cause(error, model, _place(error))
            document.add_error((*at, *place), cause)
    return None, {str(error["loc"][0]) for error in errors if error["loc"]}


def validate(model: type[Model], data: Any, document: Document, at: Place = ()) -> Model | None:
    return _validate(model, data, document, at)[0]


def validate_options(model: type[Model], options: Mapping[str, Any], as_flags: bool = False) -> Model:
    """Arguments of a function or a command, read just as a file's values are. None means not given."""
    try:
        return model.model_validate(
            {key: value for key, value in options.items() if value is not None}, context=read_value
        )
    except ValidationError as failure:
        causes = [_cause(error, model, _place(error)) for error in failure.errors(include_url=False)]
    names = ([part for part in place if isinstance(part, str) and part != "[key]"] for place, _ in causes)
    labels = (
        ("--" + name[-1].replace("_", "-") if as_flags else name[-1]) + ": " if name else "" for name in names
    )
    raise InputError("\n".join(label + cause for label, (_, cause) in zip(labels, causes, strict=True)))


def validate_what_can_be(
    model: type[Model], document: Document, required: Iterable[str]
) -> tuple[Model, set[str]]:
    """The top-level keys that are right, so that checks across keys can go on, and those that are not."""
    whole, broken = _validate(model, document.data, document, ())
    for key in required:
        if document.data.get(key) is None and key not in broken:
            if not difflib.get_close_matches(
                key, [name.lower() for name in broken - set(model.model_fields)]
            ):
                document.add_error((), f"{key} is missing")
            broken.add(key)
    sound = {key: value for key, value in document.data.items() if key not in broken}
    return whole or model.model_validate(sound, context=read_value), broken
