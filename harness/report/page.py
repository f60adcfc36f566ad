"""report.html: one file that needs nothing else."""

import base64
import io
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from harness.analysis.evaluation import Evaluated
from harness.analysis.outcome import Outcome
from harness.analysis.verdicts import DECISION_RULES, margin
from harness.formats.export import yaml_text
from harness.report import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 6
_MOST_DOCUMENT_CHARACTERS = 30_000


def _picture(draw: Callable[[], "Figure"], caption: str, width: str) -> dict[str, str]:
    """A picture that fails says so in its place: it must never cost the result."""
    try:
        from PIL import Image

        from harness.report.drawing import picture_bytes

        small = io.BytesIO()
        Image.open(io.BytesIO(picture_bytes(draw()))).convert("RGB").quantize(
            256, Image.Quantize.MAXCOVERAGE
        ).save(small, "png")
    except Exception as error:
        return {"caption": caption, "width": width, "failure": f"This picture could not be drawn: {error}"}
    return {"caption": caption, "width": width, "data": base64.b64encode(small.getvalue()).decode()}


def _chart(name: str, subject: object) -> "Figure":
    from harness.report import charts

    figure: Figure = getattr(charts, name)(subject)
    return figure


def _pattern_pictures(evaluated: Evaluated) -> list[dict[str, str]]:
    made: list[object] = []

    def draw(name: str) -> "Figure":
        from harness.report.pattern_pictures import PatternPictures

        if not made:
            made.append(PatternPictures(evaluated))
        figure: Figure = getattr(made[0], name)()
        return figure

    pictures = [
        ("solid", "The pattern, over its top 30 dB", "narrow"),
        ("map", "Each point's level, over the area nearest to it", "wide"),
        ("coverage", "Spherical coverage", "narrow"),
        ("cuts", "Principal cuts, interpolated between the points", "wide"),
    ]
    wanted = pictures if evaluated.weights is not None else pictures[1:2]
    return [
        _picture(partial(draw, name), caption, width)
        for name, caption, width in wanted
        if evaluated.pattern.power.any()
    ]


def _most_telling(group: Sequence[Evaluated], count: int) -> list[Evaluated]:
    """All of a few frequencies. Of many: the one nearest its limit, and then the ends."""
    if len(group) <= count:
        return list(group)

    def closeness(one: Evaluated) -> tuple[float, float]:
        result = one.result
        return margin(result.value, result.limits) or 0, -(
            result.uncertainty.expanded_db if result.uncertainty else 0
        )

    chosen = list(dict.fromkeys([min(group, key=closeness), group[0], group[-1]]))[:count]
    return [one for one in group if one in chosen]


def _section(evaluated: Evaluated, drawn: bool, pattern_drawn: bool) -> dict[str, Any]:
    result, uncertainty = evaluated.result, evaluated.result.uncertainty
    policies = list(dict.fromkeys(one.unreachable for one in result.alternatives))
    totals = {
        (one.quadrature, one.unreachable): wording.level(one.value, result.unit, 3)
        for one in result.alternatives
    }
    return {
        "result": result,
        "open": drawn,
        "facts": list(wording.facts(result)),
        "pictures": _pattern_pictures(evaluated) if pattern_drawn else [],
        "bars": _picture(partial(_chart, "ranked_terms", uncertainty), "The largest terms", "full")
        if drawn and uncertainty
        else None,
        "policies": policies,
        "rules": {rule: [totals.get((rule, policy), "") for policy in policies] for rule, _ in totals},
    }


def report_html(outcome: Outcome, versions: str) -> str:
    groups, patterns_drawn = [], set()
    for number, group in enumerate(outcome.groups):
        drawn = (
            _most_telling(group, min(3, max(1, _MOST_DRAWN // len(outcome.groups))))
            if number < _MOST_DRAWN
            else []
        )
        sections = []
        for one in group:
            new_picture = one.pattern, one.measurement.search, one.measurement.band, one.result.percentile
            sections.append(_section(one, one in drawn, one in drawn and new_picture not in patterns_drawn))
            patterns_drawn |= {new_picture} if one in drawn else set()
        results = [one.result for one in group if one.result.uncertainty]
        sweep = (
            _picture(partial(_chart, "against_frequency", results), "Against frequency", "full")
            if len(results) > 1
            else None
        )
        groups.append(
            {
                "name": group[0].result.name,
                "sweep": sweep,
                "sections": sections,
            }
        )
    documents = {
        name: yaml_text(data)[:_MOST_DOCUMENT_CHARACTERS] for name, data in outcome.documents.items()
    }
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    template = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    ).get_template("page.html")
    return template.render(
        result=outcome.result,
        groups=groups,
        record={**outcome.record, "Analysed with": [("software", versions)]},
        documents=documents,
        decision=DECISION_RULES[outcome.result.decision],
        wording=wording,
    )
