"""However a lab writes a pattern down, its total is the same."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.tables import SPHERE, integrated
from tests.support import LOPSIDED_DBM, lopsided_mw

DIRECTIONS = {
    "plain": SPHERE,
    "both ends": [(theta, phi) for theta in range(0, 181, 15) for phi in range(-180, 181, 15)],
    "signed": [(theta, phi) for theta in range(-180, 181, 15) for phi in range(0, 180, 15)],
    "twice": [(theta, phi) for theta in range(0, 361, 15) for phi in range(0, 361, 15)],
}
LEVEL_OF_MW = {
    "dBm": lambda mw: 10 * math.log10(mw),
    "dBW": lambda mw: 10 * math.log10(mw) - 30,
    "mW": float,
    "W": lambda mw: mw / 1000,
}
MATRIX_LAYOUTS = ["matrix", "transposed"]
QUIRKS = ["radians", "elevation", "jitter", "shuffle", "comma", "upper", "title", "padding", "minus", "crlf"]


class Writer:
    """Writes the lopsided pattern with one mix of conventions."""

    def __init__(self, unit, separator, quirks):
        self.unit = unit
        self.separator = separator
        self.quirks = quirks
        self.rng = random.Random(0)
        self.level = LEVEL_OF_MW[unit]
        self.theta_name = "Elevation" if "elevation" in quirks else "Theta"

    def angle(self, degrees):
        if "jitter" in self.quirks:
            degrees += self.rng.uniform(-0.2, 0.2)
        return math.radians(degrees) if "radians" in self.quirks else degrees

    def theta(self, theta_deg):
        return self.angle(90 - theta_deg if "elevation" in self.quirks else theta_deg)

    def total(self, theta, phi):
        return self.level(sum(lopsided_mw(theta, phi)))

    def matrix(self, directions, transposed):
        thetas = sorted({theta for theta, _ in directions})
        phis = sorted({phi for _, phi in directions})
        corner = f"Phi\\{self.theta_name}" if transposed else f"{self.theta_name}\\Phi"
        rows = [[corner, *map(self.angle, phis)]]
        for theta in thetas:
            rows.append([self.theta(theta), *(self.total(theta, phi) for phi in phis)])
        if transposed:
            return [list(column) for column in zip(*rows, strict=True)]
        return rows

    def long_table(self, directions, layout):
        angle_unit = "rad" if "radians" in self.quirks else "°"
        level_headings = {
            "total": [f"EIRP [{self.unit}]"],
            "two columns": [f"EIRP V ({self.unit})", f"EIRP H ({self.unit})"],
            "two rows": ["Pol", "Power", "Unit"],
        }
        rows = [[f"{self.theta_name} [{angle_unit}]", f"Phi [{angle_unit}]", *level_headings[layout]]]
        for theta, phi in directions:
            vertical, horizontal = map(self.level, lopsided_mw(theta, phi))
            level_rows = {
                "total": [[self.total(theta, phi)]],
                "two columns": [[vertical, horizontal]],
                "two rows": [["PV", vertical, self.unit], ["PH", horizontal, self.unit]],
            }
            for cells in level_rows[layout]:
                rows.append([self.theta(theta), self.angle(phi), *cells])
        return rows

    def cell_text(self, cell):
        if isinstance(cell, str):
            return cell.upper() if "upper" in self.quirks else cell
        number = f"{cell:.7g}"
        if "minus" in self.quirks:
            number = number.replace("-", "\N{MINUS SIGN}")
        if "comma" in self.quirks:
            number = number.replace(".", ",")
        return f'"{number}"' if self.separator in number else number

    def text(self, directions, layout):
        lines = []
        if "title" in self.quirks:
            lines += ["Prüfling 7, band 78", ""]
        if layout in MATRIX_LAYOUTS:
            lines.append(f"EIRP ({self.unit})")
            heading, *rows = self.matrix(directions, transposed=layout == "transposed")
        else:
            heading, *rows = self.long_table(directions, layout)
        if "shuffle" in self.quirks:
            self.rng.shuffle(rows)
        padding = self.separator * 2 if "padding" in self.quirks else ""
        for row in (heading, *rows):
            lines.append(self.separator.join(map(self.cell_text, row)) + padding)
        if padding:
            lines[20:20] = ["", padding]  # two empty rows among the data
        line_end = "\r\n" if "crlf" in self.quirks else "\n"
        return line_end.join(lines)


@settings(max_examples=120)
@given(
    angles=st.sampled_from(list(DIRECTIONS)),
    layout=st.sampled_from(["total", "two columns", "two rows", *MATRIX_LAYOUTS]),
    unit=st.sampled_from(list(LEVEL_OF_MW)),
    separator=st.sampled_from([",", ";", "\t", "  "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quirks=st.frozensets(st.sampled_from(QUIRKS)),
)
def test_any_mix_of_conventions_keeps_the_total(
    tmp_path_factory, angles, layout, unit, separator, encoding, quirks
):
    if angles in ("signed", "twice"):
        quirks -= {"elevation"}  # it has no values outside -90 to 90
    if layout in MATRIX_LAYOUTS:
        quirks -= {"jitter"}  # a matrix lists each angle only once
    if encoding == "cp1252":
        quirks -= {"minus"}  # it has no such character
    text = Writer(unit, separator, quirks).text(DIRECTIONS[angles], layout)
    path = tmp_path_factory.mktemp("mix") / "pattern.txt"
    path.write_bytes(text.encode(encoding))
    assert integrated(path) == pytest.approx(LOPSIDED_DBM, abs=1e-4)
