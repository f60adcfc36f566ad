"""Finds what scattered points leave uncovered: holes, and caps round the poles."""

import numpy as np

from harness.sphere.bands import band_share
from harness.sphere.directions import Floats, SphereError, angles_deg, floats
from harness.sphere.ring_recognition import missing_ring


def empty_circles(vectors: Floats) -> tuple[float, str | None, float]:
    """The usual radius of the empty circles between points; the worst hole but for the caps; its area."""
    from scipy.spatial import ConvexHull, QhullError

    if len(vectors) < 4 or np.linalg.svd(vectors - vectors.mean(axis=0), compute_uv=False)[2] ** 2 < (
        1e-3 * len(vectors)
    ):
        raise SphereError("the directions lie on one circle: a single cut is no sphere")
    try:
        triangles = ConvexHull(vectors)
    except QhullError:
        raise SphereError("the directions do not span a sphere") from None
    planes = triangles.equations
    radii_deg = np.degrees(np.arccos(np.clip(-planes[:, 3], -1, 1)))
    theta, phi = angles_deg(floats(planes[:, :3]))
    span = angles_deg(vectors)[0]
    inner = np.flatnonzero((theta > span.min()) & (theta < span.max()))
    if not len(inner):
        raise SphereError("the directions do not span a sphere")
    inner = inner[np.argsort(radii_deg[inner])]
    # By area, so that dense lines of points are judged by the space between the lines.
    small = inner[radii_deg[inner] < 40] if radii_deg[inner[0]] < 20 else inner
    corners = vectors[triangles.simplices[small]]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    usual_deg = float(radii_deg[small[np.searchsorted(np.cumsum(areas), areas.sum() / 2)]])
    worst = inner[-1]
    if radii_deg[worst] > min(max(3 * usual_deg, 3.0), 75):
        where = (
            f"nothing within {radii_deg[worst]:.0f} degrees of theta {theta[worst]:.0f}, phi {phi[worst]:.0f}"
        )
        return usual_deg, where, float(1 - np.cos(np.radians(radii_deg[worst] - usual_deg))) / 2
    if gap := missing_ring(span):
        return usual_deg, f"nothing between theta {gap[0]:.4g} and {gap[1]:.4g}", band_share(gap) / 2
    return usual_deg, None, 0.0


def cap_points(theta: Floats, radius_deg: float) -> tuple[list[float], list[float]]:
    """Stand-ins for an unmeasured polar cap, so that no cell of a measured point reaches across it."""
    spacing_deg = max(1.6 * radius_deg, 1.0)
    cap_theta: list[float] = []
    cap_phi: list[float] = []
    for pole_deg, edge_deg in ((0.0, float(theta.min())), (180.0, float(theta.max()))):
        width_deg = abs(pole_deg - edge_deg)
        if width_deg <= max(1.5 * radius_deg, 1.0):
            continue
        # The outermost stand-ins leave the edge points about half a spacing of their own.
        outermost_deg = max(width_deg - 0.6 * spacing_deg, 0.0)
        for from_pole_deg in np.linspace(0, outermost_deg, 1 + round(outermost_deg / spacing_deg)).tolist():
            count = max(1, round(360 * np.sin(np.radians(from_pole_deg)) / spacing_deg))
            cap_theta += [abs(pole_deg - from_pole_deg)] * count
            cap_phi += [360 * place / count for place in range(count)]
    return cap_theta, cap_phi
