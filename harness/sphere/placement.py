"""The one path from rows of angles, in any convention, to values on a grid with each direction once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.sphere import ring_recognition
from harness.sphere.directions import (
    Floats,
    Ints,
    Mask,
    SphereError,
    at_pole,
    fold,
    nearest,
    unit_vectors,
)
from harness.sphere.grid import Grid, grid_of_rings
from harness.sphere.holes import cap_points, empty_circles
from harness.sphere.ring_recognition import RingSet
from harness.sphere.unreachable import MAX_MISSING_SHARE

_PAIRING_DEG = 1.5


@dataclass(frozen=True, eq=False)
class Placed:
    """`values` has a row for each grid point: NaN at the points added to stand for what was not measured."""

    grid: Grid
    values: Floats
    point_of_row: Ints  # -1 for a row that was resampled
    warnings: tuple[str, ...] = ()
    hole_share: float = 0.0  # of the sphere, interpolated across holes on request

    @property
    def measured(self) -> Mask:
        return ~np.isnan(self.values[:, 0])


def place(theta_deg: Floats, phi_deg: Floats, values: Floats, fill_holes: bool = False) -> Placed:
    """`values` has a column per component, NaN where a row lacks one. Rows of one direction are averaged."""
    if len(theta_deg) < 4:
        raise SphereError(f"{len(theta_deg)} directions are no sphere")
    theta, phi = fold(theta_deg, phi_deg)
    rings = ring_recognition.find_rings(theta)
    if rings is None:
        return _place_scattered(theta, phi, values, fill_holes)
    return _place_on_rings(rings, phi, values, fill_holes)


def _means(point_of_row: Ints, values: Floats, count: int) -> Floats:
    columns = []
    for column in values.T:
        given = ~np.isnan(column)
        rows = np.bincount(point_of_row[given], minlength=count)
        sums = np.bincount(point_of_row[given], column[given], minlength=count)
        columns.append(np.where(rows > 0, sums / np.maximum(rows, 1), np.nan))
    return np.stack(columns, axis=1)


def _remedy(hole_share: float) -> str:
    if hole_share > MAX_MISSING_SHARE:
        return f"That is {hole_share:.0%} of the sphere, which is too much to fill in"
    return "Measure what is missing, or fill it from its neighbours with --fill-holes"


def _lone_polarisation(row: int) -> SphereError:
    return SphereError("this direction has one polarisation and lacks the other", row=row)


def _place_on_rings(rings: RingSet, phi: Floats, values: Floats, fill_holes: bool) -> Placed:
    sizes = np.bincount(rings.of_row, minlength=len(rings.theta_deg))
    rows_of = np.split(np.argsort(rings.of_row, kind="stable"), np.cumsum(sizes)[:-1])
    poles = at_pole(rings.theta_deg)
    present = np.flatnonzero(sizes)
    layouts = {
        int(ring): (1, 0.0) if poles[ring] else ring_recognition.even_ring(phi[rows_of[ring]])
        for ring in present
    }
    stepped = [layout[0] for ring, layout in layouts.items() if layout and not poles[ring]]
    circles = int(np.count_nonzero(~poles[present]))
    if circles == 0 or (len(stepped) == circles and max(stepped) <= 2):
        raise SphereError("every row lies in one plane through the poles: a single cut is no sphere")
    mostly_stepped = 2 * len(stepped) > circles
    usual = max(stepped) if mostly_stepped else int(np.clip(np.median(sizes[present]), 8, 360))

    holes = [
        (f"no row has theta {rings.theta_deg[ring]:.6g}", int(rows_of[present[present < ring][-1]][-1]))
        for ring in range(present[0], present[-1])
        if not sizes[ring]
    ]
    hole_share = 0.0
    for ring, layout in layouts.items():
        rows, theta_deg = rows_of[ring], rings.theta_deg[ring]
        ring_share = float(np.sin(np.radians(theta_deg)) * np.radians(rings.step_deg) / 2)
        if layout and layout[0] < 0.55 * usual * np.sin(np.radians(theta_deg)):
            hole_share += ring_share * (1 - layout[0] / usual)
            holes.append((f"the ring at theta {theta_deg:.6g} has only {layout[0]} points", int(rows[-1])))
        elif layout is None and (gap := ring_recognition.hole_in_ring(phi[rows], theta_deg, rings.step_deg)):
            hole_share += ring_share * max(gap[1] - gap[0] - 360 / max(usual, len(rows)), 0) / 360
            cause = f"at theta {theta_deg:.6g} there is no row between phi {gap[0]:.6g} and {gap[1]:.6g}"
            holes.append((cause, int(rows[np.argmin(np.abs(phi[rows] - gap[0]))])))
    if holes and (not fill_holes or hole_share > MAX_MISSING_SHARE):
        more = f" (and {len(holes) - 1} more holes)" if len(holes) > 1 else ""
        raise SphereError(f"the grid has a hole: {holes[0][0]}{more}. {_remedy(hole_share)}", row=holes[0][1])

    counts, firsts = zip(*[layouts.get(ring) or (usual, 0.0) for ring in range(len(sizes))], strict=True)
    grid = grid_of_rings(rings.theta_deg, counts, _describe(rings, stepped, circles), firsts)
    starts = np.searchsorted(grid.theta_deg, rings.theta_deg)
    placed = np.full((len(grid), values.shape[1]), np.nan)
    point_of_row = np.full(len(phi), -1, dtype=np.intp)
    for ring, layout in layouts.items():
        rows, count = rows_of[ring], counts[ring]
        if layout:
            places = np.rint((phi[rows] - layout[1]) * count / 360).astype(np.intp) % count
            ring_values = _means(places, values[rows], count)
            if (lone := np.isnan(ring_values[places].sum(axis=1))).any():
                raise _lone_polarisation(int(rows[lone][0]))
            point_of_row[rows] = starts[ring] + places
        else:
            ring_values = np.stack(
                [_swept(rows, phi, column, count, rings.step_deg, fill_holes) for column in values.T],
                1,
            )
        placed[starts[ring] : starts[ring] + count] = ring_values
    warnings = (
        (f"{len(holes)} hole(s) filled from neighbouring points; first: {holes[0][0]}",) if holes else ()
    )
    return Placed(grid, placed, point_of_row, warnings, hole_share)


def _swept(rows: Ints, phi: Floats, column: Floats, count: int, step_deg: float, fill_holes: bool) -> Floats:
    given = rows[~np.isnan(column[rows])]
    must_be_whole = len(given) < len(rows) and not fill_holes
    if not len(given) or (must_be_whole and ring_recognition.hole_in_ring(phi[given], 90, step_deg)):
        raise _lone_polarisation(int(rows[0]))
    return ring_recognition.resample_ring(phi[given], column[given], count)


def _describe(rings: RingSet, stepped: Sequence[int], circles: int) -> str:
    if rings.kind == "gauss-legendre":
        return f"gauss-legendre, {len(rings.theta_deg)} x {max(stepped, default=0)}"
    if 2 * len(stepped) <= circles:
        return f"rings every {rings.step_deg:.4g} degrees, swept in phi and averaged into even cells"
    if len(set(stepped)) > 1:
        return f"rings every {rings.step_deg:.4g} degrees, with up to {max(stepped)} points"
    kind = "constant-step" if rings.kind == "constant-step" else "constant-step without poles"
    return f"{kind}, {rings.step_deg:.4g} x {360 / stepped[0]:.4g} degrees"


def _place_scattered(theta: Floats, phi: Floats, values: Floats, fill_holes: bool) -> Placed:
    vectors = unit_vectors(theta, phi)
    leading = np.flatnonzero(~np.isnan(values[:, 0]))
    _, firsts, which = np.unique(np.round(vectors[leading], 6) + 0.0, True, True, axis=0)
    in_file_order = np.argsort(firsts)
    points = leading[firsts[in_file_order]]
    point_of_row = np.empty(len(theta), dtype=np.intp)
    point_of_row[leading] = np.argsort(in_file_order)[which.ravel()]
    trailing = np.flatnonzero(np.isnan(values[:, 0]))
    point_of_row[trailing] = nearest(vectors[points], vectors[trailing], 1)[:, 0]
    placed = _means(point_of_row, values, len(points))
    if len(trailing):
        unpaired = np.flatnonzero(np.isnan(placed).any(axis=1))
        partners = trailing[nearest(vectors[trailing], vectors[points[unpaired]], 1)[:, 0]]
        placed[unpaired] = np.where(np.isnan(placed[unpaired]), values[partners], placed[unpaired])
        for rows, others in ((trailing, points[point_of_row[trailing]]), (points[unpaired], partners)):
            apart = np.linalg.norm(vectors[rows] - vectors[others], axis=1) > np.radians(_PAIRING_DEG)
            if apart.any():
                raise _lone_polarisation(int(rows[apart][0]))

    radius_deg, hole, hole_share = empty_circles(vectors[points])
    if hole and (not fill_holes or hole_share > MAX_MISSING_SHARE):
        raise SphereError(f"the points leave a hole: {hole}. {_remedy(hole_share)}")
    cap_theta, cap_phi = cap_points(theta[points], radius_deg)
    grid = Grid(
        np.append(theta[points], cap_theta),
        np.append(phi[points], cap_phi),
        f"{len(points):,} scattered points",
    )
    placed = np.vstack([placed, np.full((len(cap_theta), values.shape[1]), np.nan)])
    return Placed(
        grid, placed, point_of_row, (f"a hole was filled from its edge: {hole}",) if hole else (), hole_share
    )
