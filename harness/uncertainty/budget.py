"""Combines uncertainty terms in dB, as TR 38.903 B.1.1 does."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from harness.sphere.directions import decibels, linear

DEFAULT_COVERAGE_FACTOR = 1.96
SYSTEMATIC = "systematic"
DIVISORS = {
    "normal": 2.0,
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "u-shaped": math.sqrt(2),
    "actual": 1.0,
    SYSTEMATIC: 1.0,
}


@dataclass(frozen=True)
class Term:
    name: str
    value_db: float
    distribution: str
    source: str = "derived"
    effect: str | None = None  # what the term accounts for, so that nothing is counted twice
    counted: bool = True
    note: str = ""
    standard_db: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "standard_db", self.value_db / DIVISORS[self.distribution])


@dataclass(frozen=True)
class DeclaredTerm:
    """`values_db` pairs each value with the highest frequency that it holds for; None is no limit."""

    name: str
    distribution: str
    values_db: tuple[tuple[float | None, float], ...]
    measures: tuple[str, ...] = ()
    effect: str | None = None
    keep: bool = False
    note: str = ""

    def value_at(self, frequency_hz: float) -> float | None:
        return next(
            (value for up_to, value in self.values_db if up_to is None or frequency_hz <= up_to), None
        )

    def applies_to(self, measure: str | None) -> bool:
        as_trp = measure == "efficiency" and "trp" in self.measures  # it is TRP over the power fed in
        return not self.measures or measure in self.measures or as_trp


@dataclass(frozen=True)
class Budget:
    name: str
    terms: tuple[DeclaredTerm, ...]
    coverage_factor: float = DEFAULT_COVERAGE_FACTOR
    example: bool = False

    def cases(
        self, measure: str | None, frequency_hz: float | None
    ) -> Iterator[tuple[str, str | None, float | None]]:
        """A label, a measure and a frequency for each case that the terms tell apart."""
        named = list(dict.fromkeys(name for term in self.terms for name in term.measures))
        for name in [measure] if measure or not named else named:
            applying = [term for term in self.terms if term.applies_to(name)]
            edges = sorted({up_to for term in applying for up_to, _ in term.values_db if up_to})
            ranges = {f"up to {edge / 1e6:g} MHz": edge for edge in edges}
            ranges |= {f"above {edges[-1] / 1e6:g} MHz": 2 * edges[-1]} if edges else {}
            ranges = {label: at for label, at in ranges.items() if not self.unfit_for(name, at)}
            for label, at in [("", frequency_hz)] if frequency_hz or not ranges else ranges.items():
                yield " ".join(filter(None, (name, label))), name, at

    def unfit_for(self, measure: str | None, frequency_hz: float | None) -> str | None:
        """Why the budget cannot serve this measurement, if it cannot."""
        terms = [term for term in self.terms if term.applies_to(measure)]
        if self.terms and not terms:
            return f"the budget {self.name!r} has no terms for {measure}"
        for term in terms:
            if frequency_hz is None and len(term.values_db) > 1:
                return f"the budget's term {term.name!r} depends on frequency, and none is known"
            if frequency_hz and term.value_at(frequency_hz) is None:
                return f"the budget's term {term.name!r} has no value at {frequency_hz / 1e6:g} MHz"
        return None

    def terms_for(
        self, measure: str | None, frequency_hz: float | None, derived: Iterable[Term] = ()
    ) -> list[Term]:
        """Declared terms, then derived. Of two with one effect the derived counts, unless one is kept."""
        derived = list(derived)
        declared = [term for term in self.terms if term.applies_to(measure)]
        kept = {term.effect for term in declared if term.keep}
        replaced = {term.effect for term in derived} - kept - {None}
        return [
            Term(
                term.name,
                term.value_at(frequency_hz or 0) or 0.0,
                term.distribution,
                "declared",
                term.effect,
                term.effect not in replaced,
                "replaced by this run's own figure" if term.effect in replaced else term.note,
            )
            for term in declared
        ] + [
            replace(term, counted=False, note="the budget keeps its own figure")
            if term.effect in kept
            else term
            for term in derived
        ]


@dataclass(frozen=True)
class Total:
    combined_db: float
    systematic_db: float
    expanded_db: float


def combine(terms: Iterable[Term], coverage_factor: float) -> Total:
    counted = [term for term in terms if term.counted]
    combined_db = math.hypot(*(term.standard_db for term in counted if term.distribution != SYSTEMATIC))
    systematic_db = math.fsum(term.value_db for term in counted if term.distribution == SYSTEMATIC)
    return Total(combined_db, systematic_db, coverage_factor * combined_db + systematic_db)


def mismatch_db(source_reflection: float, load_reflection: float, loss_between_db: float) -> float:
    """A standard uncertainty (TR 38.903 B.2.1). The reflection crosses the loss twice."""
    return 100 * source_reflection * load_reflection * linear(-loss_between_db) / (11.5 * math.sqrt(2))


def leakage_db(ratio_db: float) -> float:
    """How far an unwanted power, `ratio_db` relative to the wanted one, lifts a reading."""
    return decibels(1 + linear(ratio_db))
