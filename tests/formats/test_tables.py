import csv
import math
import random

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.sphere.ring_grids import equal_area, gauss_legendre, theta_dependent_phi
from harness.sphere.scattered_grids import golden_spiral
from tests.support import LOPSIDED_DBM, TESTER, lopsided_mw, positioner

HEADING = "Theta (deg),Phi (deg),EIRP (dBm)\n"
SPHERE = [(theta, phi) for theta in range(0, 181, 15) for phi in range(0, 360, 15)]
ANGLES = {
    "plain": SPHERE,
    "both ends": [(theta, phi) for theta in range(0, 181, 15) for phi in range(-180, 181, 15)],
    "signed": [(theta, phi) for theta in range(-180, 181, 15) for phi in range(0, 180, 15)],
    "twice": [(theta, phi) for theta in range(0, 361, 15) for phi in range(0, 361, 15)],
}
UNITS = {
    "dBm": lambda mw: 10 * math.log10(mw),
    "dBW": lambda mw: 10 * math.log10(mw) - 30,
    "mW": float,
    "W": lambda mw: mw / 1000,
}


def rows_text(directions):
    return "".join(f"{t},{p},{10 * math.log10(sum(lopsided_mw(t, p))):.4f}\n" for t, p in directions)


def total(path):
    return harness.integrate_file(path).results[0].value


def test_every_sample_file(lab, patterns):
    with (patterns / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 20
    for row in rows:
        if row["total"] == "refuse":
            assert row["file"].split("/")[1] in lab.refusal("integrate", patterns / row["file"])
        else:
            (result,) = lab.json("integrate", patterns / row["file"])["results"]
            assert (result["value"], result["unit"]) == (
                pytest.approx(float(row["total"]), abs=float(row["tolerance_db"])),
                row["unit"],
            ), row["file"]


@settings(max_examples=120)
@given(
    angles=st.sampled_from(list(ANGLES)),
    layout=st.sampled_from(["total", "two columns", "two rows", "matrix", "transposed"]),
    unit=st.sampled_from(list(UNITS)),
    separator=st.sampled_from([",", ";", "\t", "  "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quirks=st.sets(
        st.sampled_from(
            [
                "radians",
                "elevation",
                "jitter",
                "shuffle",
                "comma",
                "upper",
                "title",
                "padding",
                "minus",
                "crlf",
            ]
        )
    ),
)
def test_any_mix_of_conventions_keeps_the_total(
    tmp_path_factory, angles, layout, unit, separator, encoding, quirks
):
    rng, matrix = random.Random(0), layout in ("matrix", "transposed")
    elevation, angle_unit = (
        "elevation" in quirks and angles in ("plain", "both ends"),
        "rad" if "radians" in quirks else "°",
    )

    def angle(degrees):
        degrees += rng.uniform(-0.2, 0.2) * ("jitter" in quirks and not matrix)
        return math.radians(degrees) if "radians" in quirks else degrees

    def place(theta, phi):
        return [angle(90 - theta if elevation else theta), angle(phi)]

    names = [f"{'Elevation' if elevation else 'Theta'} [{angle_unit}]", f"Phi [{angle_unit}]"]
    level, directions = UNITS[unit], ANGLES[angles]
    if matrix:
        thetas, phis = (sorted({direction[axis] for direction in directions}) for axis in (0, 1))
        cells = [[None, *map(angle, phis)]] + [
            [place(t, 0)[0], *(level(sum(lopsided_mw(t, p))) for p in phis)] for t in thetas
        ]
        heading, *rows = [list(row) for row in zip(*cells, strict=True)] if layout == "transposed" else cells
        heading[0] = "\\".join(name.split()[0] for name in names[:: -1 if layout == "transposed" else 1])
    elif layout == "total":
        heading, rows = (
            [*names, f"EIRP [{unit}]"],
            [[*place(*at), level(sum(lopsided_mw(*at)))] for at in directions],
        )
    elif layout == "two columns":
        heading, rows = (
            [*names, f"EIRP V ({unit})", f"EIRP H ({unit})"],
            [[*place(*at), *map(level, lopsided_mw(*at))] for at in directions],
        )
    else:
        heading = [*names, "Pol", "Power", "Unit"]
        rows = [
            [*place(*at), name, level(mw), unit]
            for at in directions
            for name, mw in zip(("PV", "PH"), lopsided_mw(*at), strict=True)
        ]
    if "shuffle" in quirks:
        rng.shuffle(rows)

    def text(cell):
        if isinstance(cell, str):
            return cell.upper() if "upper" in quirks else cell
        number = f"{cell:.7g}".replace("-", "\u2212" if "minus" in quirks and encoding != "cp1252" else "-")
        number = number.replace(".", ",") if "comma" in quirks else number
        return f'"{number}"' if separator in number else number

    lines = [
        separator.join(map(text, row)) + separator * 2 * ("padding" in quirks) for row in (heading, *rows)
    ]
    lines[:0] = ["Prüfling 7, band 78", ""] * ("title" in quirks) + [f"EIRP ({unit})"] * matrix
    lines[20:20] = ["", separator * 2] * ("padding" in quirks)
    path = tmp_path_factory.mktemp("mix") / "pattern.txt"
    path.write_bytes(("\r\n" if "crlf" in quirks else "\n").join(lines).encode(encoding))
    assert total(path) == pytest.approx(LOPSIDED_DBM, abs=1e-4)


@pytest.mark.parametrize(
    ("grid", "rule"),
    [
        (gauss_legendre(8), "gauss-legendre"),
        (theta_dependent_phi(15), "clenshaw-curtis"),
        (golden_spiral(300), "voronoi"),
        (equal_area(200), "voronoi"),
    ],
)
def test_the_grid_is_recognised(lab, grid, rule):
    (result,) = harness.integrate_file(
        lab.write("a.csv", HEADING + rows_text((round(t, 2), round(p, 2)) for t, p in grid.directions))
    ).results
    assert (result.quadrature, result.points, result.value) == (
        rule,
        len(grid),
        pytest.approx(LOPSIDED_DBM, abs=0.005),
    )


@pytest.mark.parametrize("kind", ["swept phi", "swept theta", "spiral", "cell centres"])
def test_irregular_rows(lab, kind):
    rng, count = np.random.default_rng(0), 6000
    swept, stepped = (
        np.round(360 * rng.random(count) ** 1.3, 1),
        15 * rng.integers(0, 13, count) + np.round(rng.normal(0, 0.05, count), 1),
    )
    directions = {
        "swept phi": zip(stepped, swept, strict=True),
        "swept theta": zip(swept, stepped, strict=True),
        "spiral": zip(np.linspace(0, 180, count), np.linspace(0, 360 * 24, count) % 360, strict=True),
        "cell centres": [(theta + 5, phi + 5) for theta in range(0, 180, 10) for phi in range(0, 360, 10)],
    }[kind]
    assert total(lab.write("a.csv", HEADING + rows_text(directions))) == pytest.approx(LOPSIDED_DBM, abs=0.01)


def with_line_40(text):
    lines = (HEADING + rows_text(SPHERE)).splitlines(keepends=True)
    return "".join([*lines[:39], text, *lines[40:]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            with_line_40(""),
            "line 39: the grid has a hole: at theta 15 there is no row between phi 195 and 225",
        ),
        (with_line_40("15,210,\n"), "line 40: EIRP (dBm): the cell is empty"),
        (with_line_40("15,210,n/a\n"), "line 40: EIRP (dBm): 'n/a' is not a number"),
        (with_line_40("15,210,nan\n"), "line 40"),
        (with_line_40("15,210,300\n"), "line 40: EIRP (dBm): 300 dBm is not a possible EIRP"),
        (with_line_40("15,210,9.91E37\n"), "line 40"),
        (with_line_40("15,210,14,25\n"), "line 40: the row has 4 cells"),
        (HEADING + "0,0,x\n" + rows_text(SPHERE), "line 2"),
        (HEADING + rows_text(at for at in SPHERE if at[0] == 90), "single cut"),
        (HEADING + rows_text(at for at in SPHERE if at[1] in (0, 180)), "single cut"),
        (HEADING + rows_text(at for at in SPHERE if at[0] <= 90), "--band 0,90"),
        (HEADING + rows_text(at for at in SPHERE if at[0] != 60), "no row has theta 60"),
        (HEADING + rows_text(at for at in SPHERE if at[1] <= 180), "hole"),
        (HEADING + rows_text(at for at in SPHERE if at[1] != 45), "hole"),
        (HEADING + rows_text(SPHERE[:265]), "has only 1 points"),
        (HEADING + rows_text(SPHERE[:280]), "hole"),
        (
            HEADING
            + rows_text(at for at in golden_spiral(500).directions if not (60 < at[0] < 120 and at[1] < 70)),
            "hole",
        ),
        (HEADING + rows_text(SPHERE) + "".join(f"{t},{p},3\n" for t, p in SPHERE), "more than once"),
        (rows_text(SPHERE), "--column theta=1"),
        ("theta,phi,EIRP\n" + rows_text(SPHERE), "has no unit"),
        ("theta,phi,Level (dB)\n" + rows_text(SPHERE), "--quantity"),
        ("theta,phi,Power (W/sr)\n" + rows_text(SPHERE), "no column holds"),
        ("theta,phi,Normalized gain (dB)\n" + rows_text(SPHERE), "no column holds"),
        ("theta,phi,EIRPv (dBm)\n" + rows_text(SPHERE), "the other is missing"),
        ("Polarization: Horizontal\n" + HEADING + rows_text(SPHERE), "only the phi polarisation"),
        ("Conducted power 200 mW\ntheta,phi,EIRP\n" + rows_text(SPHERE), "has no unit"),
        (
            "theta,phi,Reading (dBm),Path loss (dB)\n" + rows_text(SPHERE).replace("\n", ",45\n"),
            "has been added",
        ),
        (
            "theta,phi,EIRP (dBm),Port\n" + "".join(rows_text(SPHERE).replace("\n", f",{n}\n") for n in "12"),
            "each 'Port'",
        ),
        (
            "theta,phi,V (dBm),H (dBm),Total (dBm)\n" + rows_text(SPHERE).replace("\n", ",1,50\n"),
            "is not the sum",
        ),
        (with_line_40("15,210,99.99\n"), "line 40: this level is over 40 dB"),
        (HEADING + rows_text((t + 0.4, p) for t, p in SPHERE if t not in (60, 75)), "no row has theta 60"),
        (HEADING + rows_text(at for at in SPHERE if at[1] <= 90), "too much to fill in"),
        (HEADING + rows_text((90 - t, p) for t, p in SPHERE), "--column elevation"),
        (HEADING + rows_text(SPHERE)[:-7], "cut short"),
        ("theta,phi,EIRP V (dBm)\n" + rows_text(SPHERE), "the other is missing"),
        ("elevation,phi,EIRP (dBm)\n" + rows_text(SPHERE), "no elevation"),
        ("theta,phi,A (dBm),B (dBm)\n" + rows_text(SPHERE).replace("\n", ",1\n"), "several columns"),
        ("theta,phi,Level (dBm)\n" + "".join(f"{t},{p},-95\n" for t, p in SPHERE), "--quantity eis"),
        ("", "empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_never_a_silent_misread(lab, text, cause):
    assert cause in lab.refusal("integrate", lab.write("a.csv", text))


@pytest.mark.parametrize(
    ("heading", "ending", "footer", "shift_db"),
    [
        ("TRP/TIS test system\ntheta,phi,Power (dBm)", "", "", 0),
        (
            "Theta range,0,180,15\nPhi range,0,345,15\ntheta,phi,EIRP [dBm] w/o phantom",
            "",
            "TRP,,13.6\n# end\n",
            0,
        ),
        ("theta,phi,EIRP (dB(W))", "", "", 30),
        ("theta,phi,ERP (dBm)", "", "", 2.148),
        ("theta,phi,Gain (dBd)", "", "", 2.148),
        ("theta,phi,Total EIRP (dBm),Raw V (dBm),Raw H (dBm),Temp (F)", ",-40,-41,70", "", 0),
        ("theta,phi,EIRP (dBm),\n,,Ver,Hor", ",-999.99", "", 0),
        ("theta,phi,EIRP (dBm),Probe", ",V", "".join(f"{t},{p},-999.99,H\n" for t, p in SPHERE), 0),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_headings_as_labs_write_them(lab, heading, ending, footer, shift_db):
    text = heading + "\n" + rows_text(SPHERE).replace("\n", ending + "\n") + footer
    (result,) = harness.integrate_file(lab.write("a.csv", text)).results
    assert (result.measure == "trs", result.value) == (
        False,
        pytest.approx(LOPSIDED_DBM + shift_db, abs=1e-3),
    )


def test_a_sheet_for_each_polarisation(lab):
    book = openpyxl.Workbook()
    for part, name in enumerate(("V pol", "H pol")):
        sheet = book.create_sheet(name)
        for row in (["Theta", "Phi", "EIRP (mW)"], *([*at, lopsided_mw(*at)[part]] for at in SPHERE)):
            sheet.append([None, *row])
    book.save("a.xlsx")
    assert total("a.xlsx") == pytest.approx(LOPSIDED_DBM)
    assert "only the theta polarisation" in lab.refusal("integrate", "a.xlsx", "--sheet", "V pol")


@pytest.mark.parametrize("heading", ["S11 (dB)", "Temperature", "Horn gain (dBi)", "Tolerance (dB)"])
def test_what_is_no_loss_is_refused(lab, heading):
    lab.write("a.csv", f"Frequency (GHz),{heading}\n3,20\n4,21\n")
    assert "one of loss in dB" in lab.refusal("check", lab.plan(), "--bench", lab.bench(path_loss="a.csv"))


def test_options_settle_what_the_file_does_not(lab):
    def value(text, *options):
        return lab.json("integrate", lab.write("a.csv", text), *options)["results"][0]["value"]

    columns = "--column", "theta=1", "--column", "phi=2", "--column", "total=3"
    assert value(rows_text(SPHERE), *columns, "--unit", "dBW") == pytest.approx(LOPSIDED_DBM + 30, abs=1e-3)
    assert value(with_line_40(""), "--fill-holes") == pytest.approx(LOPSIDED_DBM, abs=1e-3)
    upper_mw = 10 * (2 + 0.8 / 2 + 0.9 / 3) / 2
    assert value(HEADING + rows_text(SPHERE[: 7 * 24]), "--band", "0,90") == pytest.approx(
        10 * math.log10(upper_mw), abs=0.002
    )


@pytest.mark.parametrize("mark", ["-999.99", "-inf", "-Infinity"])
def test_null_marks_are_zero_power(lab, mark):
    text = "theta,phi,EIRP theta (dBm),EIRP phi (dBm)\n" + rows_text(SPHERE).replace("\n", f",{mark}\n")
    assert total(lab.write("a.csv", text)) == pytest.approx(LOPSIDED_DBM, abs=1e-3)


def test_workbooks_and_several_frequencies(lab):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("data")
    sheet.append(["Freq [MHz]", "Theta", "Phi", "Gain (dBi)"])
    for megahertz, scale in ((900, 100), (1800, 50)):
        for at in SPHERE:
            sheet.append([megahertz, *at, 10 * math.log10(sum(lopsided_mw(*at)) / scale)])
    book.save("a.xlsx")
    results = harness.integrate_file("a.xlsx").results
    assert [(one.frequency_hz, one.value) for one in results] == [
        (9e8, pytest.approx(LOPSIDED_DBM - 20)),
        (18e8, pytest.approx(LOPSIDED_DBM - 16.9897)),
    ]


@pytest.mark.parametrize(
    "plan",
    [
        {},
        {"measure": "trs"},
        {"grid": {"type": "golden-spiral", "points": 150}},
        {"grid": {"type": "gauss-legendre", "latitudes": 10}},
    ],
)
def test_our_own_tables_read_back(lab, plan):
    run = lab.run(
        plan,
        tester=TESTER,
        positioner=positioner(theta={"max": 160}),
        simulation={"dut": {"pattern": "dipole", "orientation": [0, 0, 0]}},
    )
    for name in ("out.csv", "out.xlsx"):
        assert lab.json("integrate", run.folder / "samples.csv", "--export", name)["simulated"]
        assert total(name) == pytest.approx(run.results[0].value, abs=0.002)


def test_text_never_becomes_a_formula(lab):
    from harness.formats.export import csv_text, xlsx_bytes

    (lab.folder / "a.xlsx").write_bytes(xlsx_bytes([["=1+1", -2.5]]))
    assert openpyxl.load_workbook("a.xlsx").active["A1"].data_type == "s"
    assert csv_text([["=1+1", -2.5]]) == "'=1+1,-2.5\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Range B\nFrequenz [MHz];Theta [dB];Phi [dB]\n4000;52,0;55,0\n3000;50,0;53,0\n"),
        ("a.txt", "freq_hz\tloss_theta_db\tloss_phi_db\n3e9\t50\t53\n4e9\t52\t55\n"),
        ("a.s2p", "# GHz S DB R 50\n3 -20 0 -50 0 -90 0 -20 0\n4 -20 0 -52 0 -90 0 -20 0\n"),
    ],
)
def test_path_loss_files(lab, name, text):
    lab.write(name, text)
    true = {
        "dut": {"pattern": "isotropic", "trp": 0},
        "path_loss": {"theta": 51.1, "phi": 51.1 if "s2p" in name else 54.1},
    }
    assert lab.one(path_loss=name, simulation=true).value == pytest.approx(0, abs=1e-6)


def test_a_grid_that_we_printed_is_a_custom_grid(lab):
    lab.write("points.csv", lab.cli("grid", "gauss-legendre", "--latitudes", 3).stdout)
    assert lab.one({"grid": {"type": "custom", "file": "points.csv"}}).value == pytest.approx(20, abs=1e-3)
