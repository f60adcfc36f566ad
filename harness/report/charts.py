"""Charts of results and of their uncertainty budgets."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from harness.analysis.results import MeasurementResult, Uncertainty
from harness.report.drawing import ALERT, MAIN, SECOND, new_figure, tidy
from harness.sphere.directions import floats
from harness.uncertainty.budget import SYSTEMATIC, Term

_PAGE_WIDTH_IN = 10.6
_MAX_BARS = 14
_MAX_LABEL_CHARACTERS = 45
_COLOUR_OF_SOURCE = {"declared": MAIN, "derived": SECOND}


def against_frequency(results: Sequence[MeasurementResult]) -> Figure:
    """Plot one measure against frequency, with its expanded uncertainty and its limits."""
    rows = []
    for result in results:
        if result.uncertainty:
            frequency_mhz = (result.frequency_hz or 0) / 1e6
            rows.append((frequency_mhz, result.value or 0, result.uncertainty.expanded_db))
    frequencies_mhz, values, expanded_db = floats(sorted(rows)).T

    figure = new_figure(_PAGE_WIDTH_IN, 3.0)
    axes = figure.add_subplot()
    axes.fill_between(
        frequencies_mhz,
        values - expanded_db,
        values + expanded_db,
        color=MAIN,
        alpha=0.15,
        linewidth=0,
        label="expanded uncertainty",
    )
    axes.plot(frequencies_mhz, values, "o-", color=MAIN, markersize=3.5, label="result")

    limits = [limit for limit in (results[0].limits.min, results[0].limits.max) if limit is not None]
    for index, limit in enumerate(limits):
        label = "limit" if index == 0 else None  # one legend entry serves both
        axes.axhline(limit, color=ALERT, linestyle="--", linewidth=1, label=label)

    axes.ticklabel_format(useOffset=False, style="plain")
    tidy(axes, "frequency, MHz", results[0].unit)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=8)
    return figure


def ranked_terms(uncertainty: Uncertainty) -> Figure:
    """Draw a bar for each of the largest terms: the expanded uncertainty that it alone would give."""

    def expanded_db(term: Term) -> float:
        if term.distribution == SYSTEMATIC:
            return term.standard_db  # added as it is, after the random terms have been expanded
        return term.standard_db * uncertainty.coverage_factor

    counted = [term for term in uncertainty.terms if term.counted]
    ranked = sorted(counted, key=expanded_db)[-_MAX_BARS:]  # bars are drawn from the bottom up

    figure = new_figure(_PAGE_WIDTH_IN, 0.9 + 0.2 * len(ranked))
    axes = figure.add_subplot()
    for source, colour in _COLOUR_OF_SOURCE.items():
        rows = [row for row, term in enumerate(ranked) if term.source == source]
        if rows:
            bars = axes.barh(rows, [expanded_db(ranked[row]) for row in rows], color=colour, label=source)
            axes.bar_label(bars, fmt="%.3f", fontsize=7, padding=2)
    names = [term.name[:_MAX_LABEL_CHARACTERS] for term in ranked]
    axes.set_yticks(range(len(ranked)), names, parse_math=False)
    tidy(axes, "expanded uncertainty from this term alone, dB")
    axes.grid(False, axis="y")
    axes.set_xlim(left=0)
    axes.legend(loc="lower right", frameon=False, fontsize=8)
    return figure
