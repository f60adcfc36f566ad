"""Making a bench safe. No failure may keep the next step from running."""

import contextlib
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from drivers.faults import InstrumentFault
from drivers.roles import Driver, Positioner, Source


def _surely(driver: Driver[Any], *actions: Callable[[], object]) -> str | None:
    """Tries on the link as it is, and then on a new one. Returns what went wrong, if both fail."""
    problem = None
    for _ in range(2):
        try:
            for action in actions:
                action()
        except Exception as error:
            problem = str(error)
            if type(error) is InstrumentFault:  # it answered, and a new link would change nothing
                break
            with contextlib.suppress(Exception):
                driver.close()
        else:
            return None
    return problem


def make_safe(
    drivers: Mapping[str, Driver[Any]], identified: Collection[str], rf_may_be_on: bool
) -> list[str]:
    """Only an instrument that has shown itself to be the right one is commanded.

    With `rf_may_be_on`, as after a crash, a source that was not yet reached is identified for the purpose.
    """
    problems = []
    positioner = drivers.get("positioner")
    halts = []
    if "positioner" in identified and isinstance(positioner, Positioner):
        halts = [
            (positioner, axis, _surely(positioner, partial(positioner.halt, axis)))
            for axis in positioner.settings.axes
        ]
    for name, source in drivers.items():
        if isinstance(source, Source) and (name in identified or rf_may_be_on):
            steps = [source.rf_off] if name in identified else [source.identify, source.rf_off]
            if problem := _surely(source, *steps):
                problems.append(f"RF may still be on: {problem}")
    for positioner, axis, halt_failure in halts:
        halt, confirm = partial(positioner.halt, axis), partial(positioner.confirm_still, axis)
        # A halt sent on a link that had died is lost, so a failed check sends it again.
        if (halt_failure or _surely(positioner, confirm)) and (problem := _surely(positioner, halt, confirm)):
            problems.append(f"The {axis} axis may still be moving: {problem}")
    return problems
