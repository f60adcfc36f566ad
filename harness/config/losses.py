"""Path loss as a bench file gives it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness.config.document import Document, Place
from harness.config.units import read_quantity
from harness.config.validation import suggestion
from harness.errors import InputError
from harness.formats.path_loss import MAX_LOSS_DB, Curve, make_curve, read_curve
from harness.quantities import POLARISATIONS
from harness.sphere.directions import floats

PathLoss = dict[str, Curve]
Locate = Callable[[str], Path]

_LOOKS_LIKE_A_NUMBER = re.compile(r"[^\w./\\]?[\d.,]+(e[+-]?\d+)?\s*[a-z]{0,3}", re.I)


def _loss_db(value: Any) -> float:
    loss_db = read_quantity(value, "ratio")
    if not 0 <= loss_db <= MAX_LOSS_DB:
        raise ValueError(f"a loss is a positive number of dB, at most {MAX_LOSS_DB:g}; {loss_db:g} is not")
    return loss_db


def _curve(value: Any, polarisation: str, locate: Locate) -> Curve:
    if isinstance(value, dict) and value:
        table = floats([(read_quantity(key, "frequency"), _loss_db(loss)) for key, loss in value.items()])
        if len(set(table[:, 0].tolist())) < len(table):
            raise ValueError("a frequency is listed twice")
        return make_curve(table[:, 0], table[:, 1], "the bench file")
    if not isinstance(value, str):
        raise ValueError(
            "give a loss in dB, a file's name, or a table such as {3 GHz: 50.5 dB, 4 GHz: 53 dB}"
        )
    if _LOOKS_LIKE_A_NUMBER.fullmatch(value.strip()) and not value.lower().endswith(".csv"):
        return Curve((), (_loss_db(value),))
    return read_curve(locate(value), polarisation)


def read_path_loss(value: Any, document: Document, place: Place, locate: Locate) -> PathLoss | None:
    """One description for both polarisations, or one for each."""
    each = isinstance(value, dict) and not all(key[:1].isdigit() for key in value)
    errors_before, curves = len(document.errors), {}
    for key in value if each else ():
        if key not in POLARISATIONS:
            document.add_error((*place, key), f"unknown key; {suggestion(key, POLARISATIONS)}")
    for polarisation in POLARISATIONS:
        try:
            if each and polarisation not in value:
                document.add_error(place, f"{polarisation} is missing")
            else:
                curves[polarisation] = _curve(value[polarisation] if each else value, polarisation, locate)
        except (ValueError, InputError) as error:
            document.add_error((*place, polarisation) if each else place, str(error))
    return curves if len(document.errors) == errors_before else None
