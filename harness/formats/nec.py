"""NEC-2 output, from nec2c or a Fortran build."""

import re
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.formats.pattern_samples import PatternFile, Samples, numeric_block, samples_of_fields
from harness.formats.sheet import Sheet

_VALUE = r"\s*[:=]\s*([-+]?\d*\.?\d+(?:E[-+]?\d{1,2})?)"
_FACTS = {
    "frequency_mhz": re.compile("FREQUENCY" + _VALUE, re.I),
    "radiated_w": re.compile("RADIATED POWER" + _VALUE, re.I),
    "range_m": re.compile(r"^\s*RANGE" + _VALUE, re.I),
}
_ROW = re.compile(r"\s*-?\d*\.\d\d[\s-]")
_SENSE = re.compile(r"LINEAR|RIGHT|LEFT", re.I)
_TOUCHING = re.compile(r"(?<=\d)-")
_PATTERN_CARD = re.compile(r"DATA CARD NO\S*\s+\d+\s+RP\s+\d+\s+(\d{1,9})\s+(\d{1,9})", re.I)


def recognises(text: str) -> bool:
    return bool(re.search(r"NUMERICAL ELECTROMAGNETICS CODE|- RADIATION PATTERNS -", text, re.I))


def _read_table(path: Path, lines: list[str], start: int, facts: dict[str, float]) -> tuple[Samples, int]:
    end = start
    while end < len(lines) and _ROW.match(lines[end]):
        end += 1
    if end < len(lines) and lines[end].strip() and not re.search(r"[A-Za-z]{4} [A-Za-z]{4}", lines[end]):
        raise InputError.at(path, end + 1, "this is not a row of the radiation pattern")
    rows = [_TOUCHING.sub(" -", _SENSE.sub(" ", line)).split() for line in lines[start:end]]
    sheet = Sheet(path, rows, list(range(start + 1, end + 1)))
    table = numeric_block(sheet, 11)
    magnitudes, phases = table[:, [7, 9]] * (facts.pop("range_m", 0) or 1), np.radians(table[:, [8, 10]])
    parts = np.stack([magnitudes * np.cos(phases), magnitudes * np.sin(phases)], axis=2).reshape(-1, 4)
    frequency_hz = facts["frequency_mhz"] * 1e6 if "frequency_mhz" in facts else None
    return samples_of_fields(
        sheet, table[:, 0], table[:, 1], parts, frequency_hz, facts.get("radiated_w")
    ), end


def _joined(first: Samples, second: Samples) -> Samples:
    """Several RP cards may share a sphere; but cuts beside a whole sphere add nothing to it."""
    for samples in (first, second):
        spans_deg = sorted(float(np.ptp(angles)) for angles in (samples.theta_deg, samples.phi_deg))
        if spans_deg[0] >= 165 and spans_deg[1] >= 330 and len(np.unique(samples.phi_deg)) > 4:
            return samples
    return first.joined(second)


def read(text: str, path: Path) -> PatternFile:
    lines = text.split("\n")
    facts: dict[str, float] = {}
    solutions: dict[tuple[float | None, float | None], Samples] = {}
    index, table_due, declared_rows, over_ground = 0, False, 0, False
    awaited = False  # a frequency has begun, and its pattern has not come
    while index < len(lines):
        line = lines[index]
        if table_due and _ROW.match(line):
            samples, end = _read_table(path, lines, index, facts)
            # Over ground NEC leaves out the lower half, so the card's count does not apply.
            if end - index < declared_rows and not over_ground and not "".join(lines[end:]).strip():
                cause = (
                    f"the pattern has {end - index:,} of its {declared_rows:,} rows: the file is cut short"
                )
                raise InputError.at(path, end, cause)
            key = samples.frequency_hz, samples.stated_mw
            solutions[key] = _joined(solutions[key], samples) if key in solutions else samples
            index, table_due, awaited = end, False, False
            continue
        table_due |= "RADIATION PATTERNS" in line.upper() and "--" in line.replace(" ", "")
        over_ground |= bool(re.fullmatch(r"\s*(PERFECT|FINITE) GROUND.*", line))
        if card := _PATTERN_CARD.search(line):
            declared_rows = int(card[1]) * int(card[2])
        if line.strip().startswith("PLANE WAVE"):
            raise InputError.at(
                path, index + 1, "this is the scattering of a plane wave, not an antenna's pattern"
            )
        awaited |= bool(_FACTS["frequency_mhz"].search(line))
        facts |= {
            name: float(found[1])
            for name, fact in _FACTS.items()
            if (found := fact.search(line)) and (table_due or name != "range_m")
        }
        index += 1
    if table_due or not solutions or (awaited and "RUN TIME" not in text[-2000:].upper()):
        raise InputError.at(path, len(lines), "this NEC output ends without a radiation pattern (an RP card)")
    meaning = ["NEC-2 output", "EIRP from the field columns"]
    return PatternFile([*meaning, "over ground"] if over_ground else meaning, list(solutions.values()))
