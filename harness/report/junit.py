"""JUnit XML, with a case for each limit."""

import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from harness.analysis.results import Average, MeasurementResult, Result
from harness.analysis.verdicts import FAIL, INCONCLUSIVE, PASS, Grounds, judge
from harness.report import wording
from harness.runfolder.resolved_plan import Limits

_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _limit_verdicts(one: MeasurementResult | Average, decision: str) -> Iterator[tuple[str, str | None]]:
    expanded_db = (
        one.expanded_db if isinstance(one, Average) else one.uncertainty and one.uncertainty.expanded_db
    )
    grounds = Grounds(decision, expanded_db or math.inf)
    sides = [side for side in (Limits(min=one.limits.min), Limits(max=one.limits.max)) if side != Limits()]
    verdicts = [judge(one.value, side, grounds) for side in sides]
    if one.verdict not in verdicts:  # withheld, for a reason other than the margin
        verdicts = [one.verdict] * len(sides)
    yield from zip((wording.limits(side, one.unit) for side in sides), verdicts, strict=True)
    if not sides and isinstance(one, MeasurementResult):
        yield "measured", one.verdict or PASS


def junit_xml(result: Result) -> bytes:
    name = result.name + " (simulated)" * result.simulated
    suite = ElementTree.Element("testsuite", name=name, time=f"{result.chamber_time_s or 0:.3f}")
    judged: list[MeasurementResult | Average] = [*result.results, *result.averages]
    for one in judged:
        title = f"{one.name} average" if isinstance(one, Average) else wording.title(one)
        warnings = [] if isinstance(one, Average) else one.warnings
        for limit, verdict in _limit_verdicts(one, result.decision):
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=f"{title}: {limit}")
            measured = wording.level(one.value, one.unit, 3)
            if result.status != "complete":
                ElementTree.SubElement(case, "error", message=wording.UNFINISHED)
            elif verdict in (FAIL, INCONCLUSIVE):
                ElementTree.SubElement(
                    case, "failure", type=verdict, message=f"{verdict}: {measured}, against {limit}"
                )
            ElementTree.SubElement(case, "system-out").text = "\n".join([measured, *warnings])
    for key, path in (("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error")):
        suite.set(key, str(len(suite.findall(path))))
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("?", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode()
