"""Small tables of the lopsided test pattern, whose total is known in closed form."""

import math

import harness
from tests.support import lopsided_mw

HEADING = "Theta (deg),Phi (deg),EIRP (dBm)\n"
POINTS_PER_RING = 24
SPHERE = [(theta, phi) for theta in range(0, 181, 15) for phi in range(0, 360, 15)]


def rows_text(directions, extra_cells=""):
    """A line of theta, phi and total EIRP in dBm for each direction. `extra_cells` ends each line."""
    text = ""
    for theta, phi in directions:
        eirp_dbm = 10 * math.log10(sum(lopsided_mw(theta, phi)))
        text += f"{theta},{phi},{eirp_dbm:.4f}{extra_cells}\n"
    return text


def integrated(path):
    """The total of a file's first frequency."""
    return harness.integrate_file(path).results[0].value
