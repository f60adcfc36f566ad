"""Antennas with a beam along +z, and measures made on them without a bench."""

from itertools import compress

import numpy as np
from scipy.special import jv

from harness.measures import MEASURES
from harness.measures.pattern import MeasuredPattern
from harness.quantities import EIRP
from harness.runfolder.resolved_plan import Measurement
from harness.sphere.directions import mean_spacing_deg, orientation_matrix, unit_vectors
from harness.sphere.peak_search import search_peak


def dish(diameter_wavelengths, taper=0):
    """A circular aperture lit as (1 - r^2)^taper, with a Huygens source's (1 + cos) / 2. Its peak is 1."""

    def power(vectors):
        u = np.pi * diameter_wavelengths * np.hypot(vectors[..., 0], vectors[..., 1]) + 1e-6
        field = jv(taper + 1, u) / u ** (taper + 1) * (2, 8)[taper]
        return (field * (1 + vectors[..., 2]) / 2) ** 2

    return power


def array(rows, columns, reflector=True):
    """Elements half a wavelength apart in the xy plane. Without a reflector it has a second beam along -z."""

    def power(vectors):
        x, y, z = np.moveaxis(vectors, -1, 0)
        field = np.sinc(rows * x / 2) / np.sinc(x / 2) * np.sinc(columns * y / 2) / np.sinc(y / 2)
        return (field * (1 + z) / 2) ** 2 if reflector else field**2

    return power


def patch(vectors):
    """A broad beam of 7 dBi, 84 degrees wide."""
    return ((1 + vectors[..., 2]) / 2) ** 4


def dipole(vectors):
    return 1 - vectors[..., 0] ** 2


def aimed(antenna, theta_deg, phi_deg=0.0, roll_deg=0.0):
    """The antenna, rolled about its beam, with the beam turned to this direction."""
    about_z = [orientation_matrix([0, 0, angle_deg]) for angle_deg in (phi_deg, roll_deg)]
    rotation = about_z[0] @ orientation_matrix([0, theta_deg, 0]) @ about_z[1]
    return lambda vectors: antenna(vectors @ rotation)


def measure_of(kind, antenna, grid, reach_deg=(0, 180), size_wavelengths=None, search=False, percentile=50):
    """The measure of an antenna, on a bench that reaches this range of theta."""
    reachable = grid.within(*reach_deg)
    power = np.where(reachable, antenna(grid.vectors), np.nan)
    searched = {}

    def read(direction):
        if not reach_deg[0] <= direction[0] <= reach_deg[1]:
            return None
        return searched.setdefault(direction, float(antenna(unit_vectors(*direction)[None])[0]))

    if search:
        directions = list(compress(grid.directions, reachable))
        search_peak(directions, power[reachable], mean_spacing_deg(len(grid)), read)
    pattern = MeasuredPattern(EIRP, None, grid, power[:, None], reachable, 0, 0, searched)
    measurement = Measurement(
        "",
        kind,
        quantity="eirp",
        quadrature=None,
        unreachable="extrapolate",
        search=search,
        percentile=percentile,
    )
    return MEASURES[kind](pattern, measurement, size_wavelengths)
