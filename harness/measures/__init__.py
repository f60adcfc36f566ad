"""What is computed from a pattern. Each kind of measurement is one class, and one row of `MEASURES`."""

from harness.measures.base import Measure
from harness.measures.beam_peak import BeamPeak
from harness.measures.coverage import Coverage
from harness.measures.cut import Cut
from harness.measures.total import Efficiency, TotalRadiatedPower, TotalRadiatedSensitivity

MEASURES: dict[str, type[Measure]] = {
    "trp": TotalRadiatedPower,
    "trs": TotalRadiatedSensitivity,
    "beam-peak": BeamPeak,
    "coverage": Coverage,
    "efficiency": Efficiency,
    "cut": Cut,
}

# What a pattern file of each quantity is reduced to, unless the user names a measure.
TOTAL_OF_QUANTITY = {"eirp": "trp", "eis": "trs", "gain": "efficiency"}
