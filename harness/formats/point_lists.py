"""A custom grid's points from a table."""

from pathlib import Path

from harness.errors import InputError
from harness.formats.file_content import read_sheet
from harness.formats.headed_table import split_table
from harness.formats.headings import Heading
from harness.formats.pattern_tables import read_angles
from harness.sphere.custom_grid import custom_grid
from harness.sphere.directions import SphereError
from harness.sphere.grid import Grid


def read_grid(path: Path) -> Grid:
    table = split_table(read_sheet(path))
    if [heading.text for heading in table.headings] == ["column 1", "column 2"]:
        table.headings[:] = Heading("theta", "theta"), Heading("phi", "phi")  # as a plan lists them
    theta_deg, phi_deg, _ = read_angles(table)
    column = table.one_column("weight")
    weights = None if column is None else table.numbers(column).tolist()
    try:
        return custom_grid(list(zip(theta_deg.tolist(), phi_deg.tolist(), strict=True)), weights)
    except SphereError as error:
        raise InputError.at(
            path, None if error.row is None else table.body.lines[error.row], str(error)
        ) from None
