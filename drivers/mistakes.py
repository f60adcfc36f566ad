"""Names the simple mistakes that the author of a driver can make: in its class, and in what it returns."""

import functools
import inspect
import math
import re
import sys
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple, get_args

_LOWEST_READING_MW = -1e-2  # as in Receiver.to_mw. A reading below this is probably in dBm
_MAX_QUOTED_CHARACTERS = 60


class DriverMistake(Exception):
    """A driver from another package is wrongly written or installed. The text says where, and the remedy."""


def class_and_file(driver: type) -> str:
    """A class's name and the file that defines it, for a message."""
    file = getattr(sys.modules.get(driver.__module__), "__file__", driver.__module__)
    return f"{driver.__name__} in {file}"


# The class.


def check_class(driver: Any, role_class: Any, role_settings: type) -> None:
    """Raise DriverMistake unless a subclass of `role_class` has all that the harness will ask of it."""
    problem = (
        _missing_methods(driver)
        or _wrong_signature(driver, role_class)
        or _wrong_settings_type(driver, role_settings)
        or _wrong_identity_pattern(driver)
        or _wrong_address_pattern(driver)
    )
    if problem:
        raise DriverMistake(f"{class_and_file(driver)} {problem}")


def _parameter_names(method: Any) -> list[str]:
    return list(inspect.signature(method).parameters)


def _definition(owner: type, name: str) -> str:
    """A method's name and parameters, such as "halt(self, axis)"."""
    return f"{name}({', '.join(_parameter_names(getattr(owner, name)))})"


def _missing_methods(driver: Any) -> str | None:
    missing = [_definition(driver, name) for name in sorted(driver.__abstractmethods__)]
    if not missing:
        return None
    return f"lacks a method of its role. Write {' and '.join(missing)}"


def _wrong_signature(driver: Any, role_class: Any) -> str | None:
    for name in sorted(role_class.__abstractmethods__):
        method = inspect.getattr_static(driver, name)
        if not inspect.isfunction(method):
            continue  # a static method, or one that a library has wrapped
        try:
            inspect.signature(method, follow_wrapped=False).bind(*_parameter_names(getattr(role_class, name)))
        except TypeError:
            return f"has {_definition(driver, name)}. Change it to {_definition(role_class, name)}"
    return None


def _wrong_settings_type(driver: Any, role_settings: Any) -> str | None:
    settings_type = driver.settings_type
    if not isinstance(settings_type, type) or not issubclass(settings_type, role_settings):
        return f"has the wrong settings_type. Set it to drivers.{role_settings.__name__}, or to a subclass"
    keys = set(driver.settings_type.model_fields)
    # In `class Meter(Receiver[MeterSettings])`, the name in brackets only informs a type checker.
    for base in vars(driver).get("__orig_bases__", ()):
        for in_brackets in get_args(base):
            if not keys.issuperset(getattr(in_brackets, "model_fields", ())):
                return f"does not use its settings. Add the line settings_type = {in_brackets.__name__}"
    return None


def _wrong_identity_pattern(driver: Any) -> str | None:
    try:
        re.compile(driver.identity_pattern)
    except (re.error, TypeError) as error:
        return (
            f"has an identity_pattern that is no regular expression ({error}). For plain text, use re.escape"
        )
    return None


def _wrong_address_pattern(driver: Any) -> str | None:
    address_pattern = getattr(driver.settings_type, "address_pattern", None)
    if address_pattern is None:
        return None
    try:
        pattern, _description = address_pattern
        re.compile(pattern)
    except (re.error, TypeError, ValueError):
        return (
            "has a wrong address_pattern in its settings. "
            'Give a regular expression and its description, such as ("[12]", "1 or 2")'
        )
    return None


# What it returns.


class _Wanted(NamedTuple):
    """What a method must return."""

    accepts: Callable[[Any], bool]
    remedy: str


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _is_power_mw(value: Any) -> bool:
    return _is_number(value) and value >= _LOWEST_READING_MW


def _is_not_text(value: Any) -> bool:
    """Any reply, even "0", counts as true in Python."""
    return not isinstance(value, str | bytes)


_TRUE_OR_FALSE = _Wanted(_is_not_text, "True or False, and not the reply's text")
_WANTED_OF_METHOD = {
    "read_angle": _Wanted(_is_number, "a number of degrees, as from self.link.number(reply)"),
    "read_mw": _Wanted(_is_power_mw, "a number of mW, as from self.to_mw(reply, unit)"),
    "throughput_percent": _Wanted(_is_number, "a number from 0 to 100, as from self.link.number(reply)"),
    "is_moving": _TRUE_OR_FALSE,
    "is_connected": _TRUE_OR_FALSE,
}


def check_returned_values(driver: Any) -> None:
    """Make the methods of another package's driver raise DriverMistake if they return the wrong thing."""
    if type(driver).__module__.startswith("drivers."):
        return  # ours are type-checked
    for base in type(driver).__mro__:
        if base.__module__.startswith("drivers.roles."):
            for name in vars(base).keys() & _WANTED_OF_METHOD.keys():
                setattr(driver, name, _checked(driver, name))


def _checked(driver: Any, name: str) -> Callable[..., Any]:
    method = getattr(driver, name)
    wanted = _WANTED_OF_METHOD[name]

    @functools.wraps(method)
    def call_and_check(*arguments: Any, **keywords: Any) -> Any:
        value = method(*arguments, **keywords)
        if wanted.accepts(value):
            return value
        raise DriverMistake(
            f"{driver.name}: the driver {driver.settings.driver!r} has a mistake: {name} of "
            f"{class_and_file(type(driver))} returned {repr(value)[:_MAX_QUOTED_CHARACTERS]}. "
            f"Return {wanted.remedy}"
        )

    return call_and_check
