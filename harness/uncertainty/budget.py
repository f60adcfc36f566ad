"""Uncertainty budgets. Terms are combined in dB, as TR 38.903 B.1.1 does:

    expanded = coverage factor x root-sum-square of (value / divisor) + the sum of the systematic terms

A declared term comes from the lab's budget file. A derived term comes from the run's own data.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.sphere.directions import decibels, linear

DEFAULT_COVERAGE_FACTOR = 1.96  # 95 % of a normal distribution (TR 38.903 B.1.1)
SYSTEMATIC = "systematic"

# A term's value over its divisor is a standard uncertainty (TR 38.903 B.1.1; triangular is the GUM's).
DIVISORS = {
    "normal": 2.0,
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "u-shaped": math.sqrt(2),
    "actual": 1.0,
    SYSTEMATIC: 1.0,
}

_VOLTAGE_PERCENT_PER_DB = 11.5  # 100 ln(10) / 20, rounded as in TR 38.903 B.2.1


@dataclass(frozen=True)
class Term:
    """One line of a result's budget."""

    name: str
    value_db: float
    distribution: str
    source: str = "derived"  # or "declared"
    effect: str | None = None  # what the term accounts for, so that nothing is counted twice
    counted: bool = True  # False if the term is only shown, because another covers its effect
    note: str = ""
    standard_db: float = field(init=False)

    def __post_init__(self) -> None:
        # The class is frozen, so plain assignment would fail.
        object.__setattr__(self, "standard_db", self.value_db / DIVISORS[self.distribution])


@dataclass(frozen=True)
class DeclaredTerm:
    """One term of a budget file, whose value may depend on frequency."""

    name: str
    distribution: str
    # Pairs of the highest frequency in Hz (None for no limit) and the value that holds up to it.
    values_db: tuple[tuple[float | None, float], ...]
    measures: tuple[str, ...] = ()  # those that the term applies to; empty for all
    effect: str | None = None
    keep: bool = False  # count this term, even if the run derives one for the same effect
    note: str = ""

    def value_at(self, frequency_hz: float) -> float | None:
        """The value in dB, or None above the term's highest frequency."""
        for up_to_hz, value_db in self.values_db:
            if up_to_hz is None or frequency_hz <= up_to_hz:
                return value_db
        return None

    def applies_to(self, measure: str | None) -> bool:
        """Whether the term belongs in the budget of this measure."""
        if not self.measures or measure in self.measures:
            return True
        # Efficiency is TRP over the power fed in, so it has the terms of TRP too.
        return measure == "efficiency" and "trp" in self.measures


class BudgetCase(NamedTuple):
    """A measure and a range of frequencies over which a budget has one total."""

    label: str
    measure: str | None
    frequency_hz: float | None  # any frequency in the range


@dataclass(frozen=True)
class Budget:
    """The terms that a lab declares for its bench."""

    name: str
    terms: tuple[DeclaredTerm, ...]
    coverage_factor: float = DEFAULT_COVERAGE_FACTOR
    example: bool = False  # the figures are an example, not those of this lab

    def cases(self, measure: str | None, frequency_hz: float | None) -> Iterator[BudgetCase]:
        """Each case that the terms tell apart, narrowed to the measure and frequency if they are given."""
        for case_measure in self._measures_to_show(measure):
            ranges = {} if frequency_hz else self._frequency_ranges(case_measure)
            if not ranges:
                yield BudgetCase(case_measure or "", case_measure, frequency_hz)
            for range_label, within_hz in ranges.items():
                label = f"{case_measure} {range_label}" if case_measure else range_label
                yield BudgetCase(label, case_measure, within_hz)

    def unfit_for(self, measure: str | None, frequency_hz: float | None) -> str | None:
        """Why the budget cannot serve this measurement, or None if it can."""
        terms = self._declared_for(measure)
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
        """The declared terms, then the derived ones.

        Where both have the same effect, only the derived term counts, unless the declared says `keep`.
        """
        derived = list(derived)
        declared = self._declared_for(measure)
        kept_effects = {term.effect for term in declared if term.keep}
        derived_effects = {term.effect for term in derived if term.effect is not None}
        replaced_effects = derived_effects - kept_effects

        terms = []
        for declared_term in declared:
            term = _term_at(declared_term, frequency_hz)
            if term.effect in replaced_effects:
                term = replace(term, counted=False, note="replaced by this run's own figure")
            terms.append(term)
        for term in derived:
            if term.effect in kept_effects:
                term = replace(term, counted=False, note="the budget keeps its own figure")
            terms.append(term)
        return terms

    def _declared_for(self, measure: str | None) -> list[DeclaredTerm]:
        return [term for term in self.terms if term.applies_to(measure)]

    def _measures_to_show(self, measure: str | None) -> list[str | None]:
        """The measure asked for; without one, each measure that a term names."""
        named = [name for term in self.terms for name in term.measures]
        if measure or not named:
            return [measure]
        return list(dict.fromkeys(named))  # each once, in the file's order

    def _frequency_ranges(self, measure: str | None) -> dict[str, float]:
        """A label and a frequency for each range in which all the measure's terms have one value."""
        edges_hz = set()
        for term in self._declared_for(measure):
            edges_hz |= {up_to_hz for up_to_hz, _ in term.values_db if up_to_hz}
        if not edges_hz:
            return {}
        ranges = {f"up to {edge_hz / 1e6:g} MHz": edge_hz for edge_hz in sorted(edges_hz)}
        ranges[f"above {max(edges_hz) / 1e6:g} MHz"] = 2 * max(edges_hz)
        return {label: at_hz for label, at_hz in ranges.items() if self.unfit_for(measure, at_hz) is None}


def _term_at(declared: DeclaredTerm, frequency_hz: float | None) -> Term:
    """A declared term at one frequency; with none, at its lowest. `unfit_for` says if it has no value."""
    value_db = declared.value_at(0.0 if frequency_hz is None else frequency_hz)
    return Term(
        declared.name,
        0.0 if value_db is None else value_db,
        declared.distribution,
        source="declared",
        effect=declared.effect,
        note=declared.note,
    )


@dataclass(frozen=True)
class Total:
    """What the counted terms of a budget come to."""

    combined_db: float  # the combined standard uncertainty, without the systematic terms
    systematic_db: float
    expanded_db: float


def combine(terms: Iterable[Term], coverage_factor: float) -> Total:
    """Combine the counted terms (TR 38.903 B.1.1)."""
    counted = [term for term in terms if term.counted]
    standard_db = [term.standard_db for term in counted if term.distribution != SYSTEMATIC]
    combined_db = math.hypot(*standard_db)  # the root-sum-square
    systematic_db = math.fsum(term.value_db for term in counted if term.distribution == SYSTEMATIC)
    return Total(combined_db, systematic_db, expanded_db=coverage_factor * combined_db + systematic_db)


def mismatch_db(source_reflection: float, load_reflection: float, loss_between_db: float) -> float:
    """The standard uncertainty of mismatch: 100 |G_source| |G_load| |S21| |S12| / (11.5 sqrt 2).

    The formula is from TR 38.903 B.2.1. Its sqrt 2 is the divisor of a U-shaped distribution.
    """
    round_trip = linear(-loss_between_db)  # |S21| |S12|: the reflection crosses the loss twice
    limit_percent = 100 * source_reflection * load_reflection * round_trip
    return limit_percent / (_VOLTAGE_PERCENT_PER_DB * DIVISORS["u-shaped"])


def leakage_db(ratio_db: float) -> float:
    """How far an unwanted power, `ratio_db` relative to the wanted one, lifts a reading.

    It is 10 log10(1 + 10^(ratio / 10)), for noise and for cross-polar leakage (TR 38.903 B.2.1).
    """
    return decibels(1 + linear(ratio_db))
