"""The budget file: the uncertainty of the user's equipment."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.settings import Choice, Decibels, Settings
from harness.config.document import raise_input_errors, read_document
from harness.config.plan import MeasureName
from harness.config.validation import (
    BY_SHAPE,
    LIST,
    SIMPLE,
    Hertz,
    Number,
    OneOrMore,
    Text,
    suggestion,
    validate,
)
from harness.errors import InputError
from harness.resources import CONFIGS, beside_or_shipped
from harness.uncertainty.budget import (
    DEFAULT_COVERAGE_FACTOR,
    SYSTEMATIC,
    Budget,
    DeclaredTerm,
    leakage_db,
    mismatch_db,
)

MAX_TERMS = 500

Size = Annotated[Decibels, Field(ge=0, le=50)]
Distribution = Annotated[
    Literal["normal", "rectangular", "triangular", "u-shaped", "actual", "systematic"], Choice
]
Effect = Annotated[
    Literal[
        "sampling",
        "rule-bias",
        "unreachable",
        "noise",
        "repeatability",
        "drift",
        "positioning",
        "sensitivity-step",
        "beam-search",
    ],
    Choice,
]


class BandValue(Settings):
    up_to: Hertz | None = Field(None, description="The highest frequency that the value holds for.")
    value: Size


class MismatchSettings(Settings):
    source_vswr: Number = Field(ge=1, le=100)
    load_vswr: Number = Field(ge=1, le=100)
    loss: Size = Field(0.0, description="One way, between the two.")

    @property
    def standard_db(self) -> float:
        source, load = ((vswr - 1) / (vswr + 1) for vswr in (self.source_vswr, self.load_vswr))
        return mismatch_db(source, load, self.loss)


class TermSettings(Settings):
    name: Text
    value: Annotated[Annotated[Size, SIMPLE] | Annotated[tuple[BandValue, ...], LIST], BY_SHAPE] | None = None
    distribution: Distribution | None = None
    mismatch: MismatchSettings | None = Field(None, description="In place of value.")
    cross_polar: Decibels | None = Field(
        None, description="In place of value: the probe's isolation, such as -20 dB."
    )
    snr: Decibels | None = Field(None, description="In place of value: the ratio of signal to noise.")
    measures: Annotated[tuple[MeasureName, ...], OneOrMore] = Field((), description="Default: all.")
    effect: Effect | None = Field(None, description="A run's own figure for this effect replaces the term.")
    keep: bool = Field(False, description="Count this term, and not the run's own figure.")
    note: Text | None = None

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        if sum(way is not None for way in (self.value, self.mismatch, self.cross_polar, self.snr)) != 1:
            raise ValueError("give one of value, mismatch, cross_polar and snr")
        if self.value is not None and self.distribution is None:
            raise ValueError("distribution is missing")
        if self.mismatch and self.distribution not in (None, "actual"):
            raise ValueError(
                "a mismatch worked out from VSWR is already a standard uncertainty; drop distribution"
            )
        if self.keep and not self.effect:
            raise ValueError("keep needs the effect that this term stands for")
        if isinstance(self.value, tuple):
            edges = [band.up_to or float("inf") for band in self.value]
            if not edges or edges != sorted(set(edges)):
                raise ValueError("list the values by rising up_to; only the last may have none")
        return self

    def declared(self) -> DeclaredTerm:
        values: tuple[tuple[float | None, float], ...]
        distribution, effect, note = self.distribution, self.effect, self.note
        if self.mismatch:
            values, distribution = ((None, self.mismatch.standard_db),), "actual"
            note = note or f"VSWR {self.mismatch.source_vswr:g} and {self.mismatch.load_vswr:g}"
        elif self.cross_polar is not None:
            values, distribution = ((None, leakage_db(-abs(self.cross_polar))),), distribution or "u-shaped"
            note = note or f"{abs(self.cross_polar):g} dB of isolation"
        elif self.snr is not None:
            values, distribution, effect = (
                ((None, leakage_db(-self.snr)),),
                distribution or "systematic",
                effect or "noise",
            )
            note = note or f"{self.snr:g} dB above the noise"
        elif isinstance(self.value, tuple):
            values = tuple((band.up_to, band.value) for band in self.value)
        else:
            values = ((None, self.value or 0.0),)
        return DeclaredTerm(
            self.name, distribution or SYSTEMATIC, values, self.measures, effect, self.keep, note or ""
        )


class BudgetFile(Settings):
    name: Text | None = None
    example: bool = Field(False, description="Results then say that the figures are not this chamber's.")
    coverage_factor: Number = Field(DEFAULT_COVERAGE_FACTOR, ge=1, le=10)
    terms: tuple[TermSettings, ...] = Field(min_length=1, max_length=MAX_TERMS)


class BudgetChoice(Settings):
    frequency: Hertz | None = None
    measure: MeasureName | None = None


def load_budget(name: str | Path, folder: Path) -> Budget:
    path = beside_or_shipped(name, folder, "budgets")
    if not path.exists():
        shipped = sorted(file.stem for file in (CONFIGS / "budgets").iterdir())
        raise InputError.at(
            path, None, f"there is no such file or shipped budget; {suggestion(path.stem, shipped)}"
        )
    document = read_document(path)
    budget = validate(BudgetFile, document.data, document)
    raise_input_errors(document)
    assert budget
    terms = tuple(term.declared() for term in budget.terms)
    return Budget(budget.name or path.name, terms, budget.coverage_factor, budget.example)
