"""CST far-field source files (.ffs)."""

from pathlib import Path

from harness.errors import InputError
from harness.formats.pattern_samples import (
    PatternFile,
    check_row_count,
    labelled_number,
    numeric_block,
    samples_of_fields,
)
from harness.formats.sheet import Sheet, sheet_of_text


def recognises(text: str) -> bool:
    head = text[:3000].lower()
    return "cst farfield source" in head or ("// data type" in head and "farfield" in head)


def read(text: str, path: Path) -> PatternFile:
    sheet = sheet_of_text(text, path, " ", headings=False)
    labels = [index for index, row in enumerate(sheet.rows) if row[0].startswith("//")]
    sections = [
        (" ".join(sheet.rows[label]).lower(), sheet.lines[label], sheet.part(slice(label + 1, end)))
        for label, end in zip(labels, [*labels[1:], None], strict=False)
    ]

    def labelled(words: str) -> list[tuple[int, Sheet]]:
        return [(line, values) for label, line, values in sections if words in label]

    powers, counts, blocks = labelled("radiated"), labelled("samples"), labelled("re(e_theta)")
    if not powers or not blocks or not len(powers[0][1].rows) == 4 * len(blocks) == 4 * len(counts):
        raise InputError.at(
            path, sheet.lines[-1], "the file lacks a block of fields for each stated frequency"
        )
    samples = []
    for index, ((line, sizes), (_, block)) in enumerate(zip(counts, blocks, strict=True)):
        declared = labelled_number(sizes, 0, "phi count") * labelled_number(sizes, 0, "theta count", 1)
        check_row_count(block, declared, line + 1)
        table = numeric_block(block, 6)
        radiated_w = labelled_number(powers[0][1], 4 * index, "radiated power")
        frequency_hz = labelled_number(powers[0][1], 4 * index + 3, "frequency")
        samples.append(
            samples_of_fields(block, table[:, 1], table[:, 0], table[:, 2:], frequency_hz, radiated_w)
        )
    return PatternFile(["CST far-field source", "EIRP from the fields"], samples)
