"""report.html: one file that needs nothing else."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jinja2
from matplotlib.figure import Figure
from PIL import Image

from harness.analysis.evaluation import Evaluated
from harness.analysis.outcome import Group, Outcome
from harness.analysis.results import MeasurementResult
from harness.analysis.verdicts import margin
from harness.formats.export import yaml_text
from harness.report import charts, wording
from harness.report.drawing import picture_bytes
from harness.report.pattern_pictures import PICTURES
from harness.report.pattern_view import PatternView

# These keep the page small and quick to draw.
_MOST_RESULTS_DRAWN = 6
_MOST_FREQUENCIES_DRAWN = 3
_MOST_DOCUMENT_CHARACTERS = 30_000
_PALETTE_COLOURS = 256


@dataclass(frozen=True)
class Picture:
    """A PNG in base 64, or the reason why there is none."""

    caption: str
    width: str
    data: str = ""
    failure: str = ""


@dataclass(frozen=True)
class Section:
    """The part of the page for one result."""

    result: MeasurementResult
    open: bool
    facts: list[tuple[str, str]]
    pictures: list[Picture]
    bars: Picture | None
    policies: list[str]
    rules: dict[str, list[str]]  # for each rule, the value under each policy


@dataclass(frozen=True)
class Chapter:
    """The part of the page for one measurement, with all its frequencies."""

    name: str
    sweep: Picture | None
    sections: list[Section]


def _picture(draw: Callable[[], Figure], caption: str, width: str) -> Picture:
    """Draws a picture. One that fails says so in its place, because it must never cost the result."""
    try:
        image = Image.open(io.BytesIO(picture_bytes(draw()))).convert("RGB")
        small_png = io.BytesIO()
        image.quantize(_PALETTE_COLOURS, Image.Quantize.MAXCOVERAGE).save(small_png, "png")
    except Exception as error:
        return Picture(caption, width, failure=f"This picture could not be drawn: {error}")
    return Picture(caption, width, data=base64.b64encode(small_png.getvalue()).decode())


def _pattern_pictures(one: Evaluated) -> list[Picture]:
    if not one.pattern.power.any():
        return []
    view = PatternView(one)
    names = one.measure.pictures if one.finished else (one.measure.progress_picture,)
    kinds = [PICTURES[name] for name in names]
    return [_picture(partial(kind.draw, view), kind.caption, kind.width) for kind in kinds]


def _most_telling(group: Group, count: int) -> Group:
    """All of a few frequencies. Of many: the one nearest its limit, and then the two ends."""
    if len(group) <= count:
        return group

    def safety(one: Evaluated) -> tuple[float, float]:
        """Least for the smallest margin; without limits, for the largest uncertainty."""
        return margin(one.result.value, one.result.limits) or 0, -one.grounds.expanded_db

    in_order_of_interest = dict.fromkeys([min(group, key=safety), group[0], group[-1]])
    return list(in_order_of_interest)[:count]


def _section(one: Evaluated, is_open: bool, pictures: list[Picture]) -> Section:
    result = one.result
    policies = list(dict.fromkeys(other.unreachable for other in result.alternatives))
    values = {
        (other.quadrature, other.unreachable): wording.level(other.value, result.unit, 3)
        for other in result.alternatives
    }
    bars = None
    if is_open and result.uncertainty:
        bars = _picture(partial(charts.ranked_terms, result.uncertainty), "The largest terms", "full")
    return Section(
        result=result,
        open=is_open,
        facts=list(wording.facts(result)),
        pictures=pictures,
        bars=bars,
        policies=policies,
        rules={rule: [values.get((rule, policy), "") for policy in policies] for rule, _ in values},
    )


def _sweep_picture(group: Group) -> Picture | None:
    results = [one.result for one in group if one.result.uncertainty]
    if len(results) < 2:
        return None
    return _picture(partial(charts.against_frequency, results), "Against frequency", "full")


def _chapters(groups: list[Group]) -> list[Chapter]:
    frequencies_drawn = max(1, min(_MOST_FREQUENCIES_DRAWN, _MOST_RESULTS_DRAWN // len(groups)))
    already_drawn = set()
    chapters = []
    for number, group in enumerate(groups):
        opened = _most_telling(group, frequencies_drawn) if number < _MOST_RESULTS_DRAWN else []
        sections = []
        for one in group:
            # Results that share all this would get the very same pictures.
            subject = (one.pattern, one.measurement.search, one.measurement.band, one.result.percentile)
            pictures = []
            if one in opened and subject not in already_drawn:
                already_drawn.add(subject)
                pictures = _pattern_pictures(one)
            sections.append(_section(one, one in opened, pictures))
        chapters.append(Chapter(group[0].result.name, _sweep_picture(group), sections))
    return chapters


def report_html(outcome: Outcome, versions: str) -> str:
    """The whole page. `versions` names the software that analysed the readings."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    documents = {
        heading: yaml_text(content)[:_MOST_DOCUMENT_CHARACTERS]
        for heading, content in outcome.documents.items()
    }
    return environment.get_template("page.html").render(
        result=outcome.result,
        groups=_chapters(outcome.groups),
        record={**outcome.record, "Analysed with": [("software", versions)]},
        documents=documents,
        wording=wording,
    )
