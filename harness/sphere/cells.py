"""The part of the sphere that each of any set of points stands for."""

from typing import TYPE_CHECKING

import numpy as np

from harness.sphere.directions import Floats, SphereError, floats

if TYPE_CHECKING:
    from scipy.spatial import ConvexHull, SphericalVoronoi


def hull(vectors: Floats) -> "ConvexHull":
    """The points' Delaunay triangles."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        triangles = ConvexHull(vectors)
    except QhullError:
        raise SphereError("the points lie on one circle: a single cut is no sphere") from None
    if np.any(triangles.equations[:, 3] > -1e-9):
        raise SphereError("the points lie in one hemisphere, so they do not cover the sphere")
    return triangles


def voronoi_cells(vectors: Floats) -> "SphericalVoronoi":
    from scipy.spatial import QhullError, SphericalVoronoi

    try:
        cells = SphericalVoronoi(vectors, threshold=1e-9)
    except (ValueError, QhullError):
        raise SphereError("the points repeat or lie on one circle, so they have no Voronoi cells") from None
    cells.sort_vertices_of_regions()
    return cells


def voronoi_areas(vectors: Floats) -> Floats:
    return floats(voronoi_cells(vectors).calculate_areas())


def polyhedron_areas(vectors: Floats) -> Floats:
    """Each point's share of the area of the flat faces around it.

    A triangle gives a third to each corner. Where more points lie in one plane, as in a cell between
    rings, any diagonal would be arbitrary, so the face is cut into a fan about its centre instead.
    """
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    triangles = hull(vectors)
    corners, neighbours = triangles.simplices, triangles.neighbors
    normals = triangles.equations[:, :3]
    coplanar = np.linalg.norm(normals[:, None] - normals[neighbours], axis=-1) < 1e-6
    rows = np.nonzero(coplanar)[0]
    joins = coo_matrix((np.ones(len(rows)), (rows, neighbours[coplanar])), shape=(len(corners),) * 2)
    face_of_triangle = connected_components(joins, directed=False)[1]

    triangle, opposite = np.nonzero(~coplanar)
    face = face_of_triangle[triangle]
    ends = np.stack([corners[triangle, (opposite + 1) % 3], corners[triangle, (opposite + 2) % 3]])
    sides = np.bincount(face)
    middles = vectors[ends].mean(axis=0)
    centres = np.stack([np.bincount(face, middles[:, axis]) / sides for axis in range(3)], axis=1)
    spokes = vectors[ends] - centres[face]
    fan_areas = np.linalg.norm(np.cross(spokes[0], spokes[1]), axis=1) / 2
    per_end = fan_areas / 3 + (np.bincount(face, fan_areas) / sides)[face] / 6
    return floats(np.bincount(ends.ravel(), np.tile(per_end, 2), minlength=len(vectors)))
