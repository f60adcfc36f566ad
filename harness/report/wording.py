"""Numbers and results in words, the same on the terminal and on the page."""

from collections.abc import Iterator, Sequence

from harness.analysis.results import MeasurementResult, Result, Uncertainty
from harness.runfolder.resolved_plan import Limits
from harness.uncertainty.budget import DIVISORS, SYSTEMATIC, Term

SIMULATED = "SIMULATED: no real device or instrument was measured"
UNFINISHED = "UNFINISHED: there is no verdict until ota-harness resume has completed the run"
TERM_HEADINGS = ("Term", "Source", "Value, dB", "Distribution", "Divisor", "Standard, dB", "Note")
_FILLED_NAMED = 4


def frequency(frequency_hz: float | None) -> str:
    return "" if frequency_hz is None else f"{frequency_hz / 1e6:.7g} MHz"


def duration(seconds: float) -> str:
    minutes, whole_s = divmod(round(max(seconds, 0)), 60)
    return (
        f"{minutes // 60} h {minutes % 60} min"
        if minutes >= 60
        else f"{minutes} min {whole_s} s"
        if minutes
        else f"{whole_s} s"
    )


def level(value: float | None, unit: str, digits: int = 2) -> str:
    return "no result" if value is None else f"{round(value, digits) + 0.0:.{digits}f} {unit}"


def limits(given: Limits, unit: str) -> str:
    parts = [
        f"{words} {at:g} {unit}"
        for words, at in (("at least", given.min), ("at most", given.max))
        if at is not None
    ]
    return ", ".join(parts)


def title(result: MeasurementResult) -> str:
    return result.name + (f" at {frequency(result.frequency_hz)}" if result.frequency_hz else "")


def expanded(uncertainty: Uncertainty | None, sign: str = "+/-") -> str:
    if uncertainty is None:
        return ""
    return f"{sign} {uncertainty.expanded_db:.2f} dB" + (
        " or more" if uncertainty.undersampled or not uncertainty.budget else ""
    )


def _filled(result: MeasurementResult) -> str:
    if len(result.filled) <= _FILLED_NAMED:
        where = "; ".join(
            f"theta {theta:.4g}" + (f", phi {phi:.4g}" if 0 < theta < 180 else "")
            for theta, phi in result.filled
        )
    elif len(phis := [phi for theta, phi in result.filled if 60 < theta < 120]):
        where = f"phi {min(phis):.4g} to {max(phis):.4g}, and any others that the map shows"
    else:
        sides = [[theta for theta, _ in result.filled if (theta > 90) == south] for south in (False, True)]
        where = " and ".join(
            "theta " + " to ".join(dict.fromkeys((f"{min(side):.4g}", f"{max(side):.4g}")))
            for side in sides
            if side
        )
    others = [
        one
        for one in result.alternatives
        if one.quadrature == result.quadrature and one.unreachable != result.unreachable
    ]
    other = "".join(f"; {one.unreachable} gives {level(one.value, result.unit, 3)}" for one in others)
    return f"{len(result.filled)} point(s) at {where}, by {result.unreachable}{other}"


def facts(result: MeasurementResult) -> Iterator[tuple[str, str]]:
    """All that is said of one result, but for its value and its budget."""
    if result.peak:
        name = {"eirp": "Peak EIRP", "eis": "Best EIS", "gain": "Peak gain"}[result.quantity]
        value = level(result.peak.value, "dBi" if result.quantity == "gain" else "dBm")
        yield (
            name + " so far" * (result.value is None),
            f"{value} at theta {result.peak.theta_deg:.4g}, phi {result.peak.phi_deg:.4g}",
        )
    if result.directivity_dbi is not None:
        yield "Directivity", level(result.directivity_dbi, "dBi")
    if result.gain_dbi is not None and result.quantity != "gain":
        yield "Peak gain", level(result.gain_dbi, "dBi")
    if result.efficiency_db is not None:
        yield (
            "Efficiency",
            f"{level(result.efficiency_db, 'dB')} ({100 * 10 ** (result.efficiency_db / 10):.1f} %)",
        )
    if result.stated_value is not None and result.value is not None:
        yield (
            "The file states",
            f"{level(result.stated_value, result.unit, 3)}; "
            f"its pattern gives {level(result.value, result.unit, 3)}",
        )
    yield "Grid", f"{result.grid}; {result.quadrature}"
    planned = f" of {result.planned_points:,}" if result.points < result.planned_points else ""
    yield "Measured", f"{result.points:,}{planned} points, {result.readings:,} readings"
    if result.filled:
        yield "Filled in", _filled(result)
    if limits(result.limits, result.unit):
        yield "Limits", limits(result.limits, result.unit) + (f": {result.verdict}" if result.verdict else "")


def term_rows(terms: Sequence[Term]) -> list[tuple[str, ...]]:
    return [
        (
            term.name,
            term.source,
            f"{term.value_db:.3f}",
            term.distribution,
            "" if term.distribution == SYSTEMATIC else f"{DIVISORS[term.distribution]:.3g}",
            "not counted"
            if not term.counted
            else "added"
            if term.distribution == SYSTEMATIC
            else f"{term.standard_db:.3f}",
            term.note,
        )
        for term in terms
    ]


def arithmetic(combined_db: float, coverage_factor: float, systematic_db: float, expanded_db: float) -> str:
    return (
        f"Expanded uncertainty: {coverage_factor:g} x {combined_db:.3f} dB (root sum of squares) "
        f"+ {systematic_db:.3f} dB (systematic) = {expanded_db:.2f} dB"
    )


def warnings(result: Result) -> list[str]:
    """Each once; with its measurement, unless it is true of all."""
    owners: dict[str, list[MeasurementResult]] = {}
    for one in result.results:
        for text in one.warnings:
            owners.setdefault(text, []).append(one)
    return [
        text
        if len(of) == len(result.results)
        else f"{title(of[0])}{f' and {len(of) - 1} more' * (len(of) > 1)}: {text}"
        for text, of in owners.items()
    ]


def summary_rows(result: Result, sign: str = "+/-") -> list[tuple[str, ...]]:
    """Measurement, frequency, value, uncertainty, limits and verdict."""
    rows: list[tuple[str, ...]] = [
        (
            one.name,
            frequency(one.frequency_hz),
            level(one.value, one.unit),
            expanded(one.uncertainty, sign),
            limits(one.limits, one.unit),
            one.verdict or "",
        )
        for one in result.results
    ]
    return rows + [
        (
            one.name,
            "average",
            level(one.value, one.unit),
            ""
            if one.expanded_db is None
            else f"{sign} {one.expanded_db:.2f} dB"
            + " or more" * any(row[0] == one.name and row[3].endswith("more") for row in rows),
            limits(one.limits, one.unit),
            one.verdict or "",
        )
        for one in result.averages
    ]
