"""Reasons not to trust a result. Each is one small function, and one row of `DOUBTS`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from harness.analysis.doubts import device, sampling
from harness.measures.base import Measure


class Kind(Enum):
    """What a doubt does to a verdict: see `harness.analysis.verdicts`."""

    BROKEN = auto()  # the measurement is broken
    UNSETTLED = auto()  # the measurement cannot settle the question


@dataclass(frozen=True)
class DoubtRule:
    """`find` returns the doubt's text, or None if the evidence is sound."""

    kind: Kind
    find: Callable[[Measure], str | None]


DOUBTS = {
    "drift": DoubtRule(Kind.BROKEN, device.changed),
    "undersampled": DoubtRule(Kind.UNSETTLED, sampling.undersampled),
    "beam-in-gap": DoubtRule(Kind.UNSETTLED, sampling.beam_in_gap),
    "no-signal": DoubtRule(Kind.BROKEN, device.at_noise_floor),
}


def find_doubts(measure: Measure) -> dict[str, str]:
    """The text of each doubt that the evidence raises, by its code."""
    texts = {code: rule.find(measure) for code, rule in DOUBTS.items()}
    return {code: text for code, text in texts.items() if text is not None}
