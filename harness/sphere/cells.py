"""The area of the sphere that each point stands for, where the points may lie anywhere."""

from typing import TYPE_CHECKING

import numpy as np

from harness.sphere.directions import Floats, Ints, Mask, SphereError, floats

if TYPE_CHECKING:
    from scipy.spatial import ConvexHull, SphericalVoronoi

_SAME_POINT_DISTANCE = 1e-9  # on the unit sphere
_SAME_NORMAL_DISTANCE = 1e-6  # between the unit normals of two triangles in one plane


def voronoi_cells(vectors: Floats) -> "SphericalVoronoi":
    """Each point's cell: the directions nearer to it than to any other. Corners are in order."""
    from scipy.spatial import QhullError, SphericalVoronoi

    try:
        cells = SphericalVoronoi(vectors, threshold=_SAME_POINT_DISTANCE)
    except (ValueError, QhullError):
        raise SphereError("the points repeat or lie on one circle, so they have no Voronoi cells") from None
    cells.sort_vertices_of_regions()
    return cells


def voronoi_areas(vectors: Floats) -> Floats:
    """The area of each point's Voronoi cell, in steradians."""
    return floats(voronoi_cells(vectors).calculate_areas())


def polyhedron_areas(vectors: Floats) -> Floats:
    """Each point's share of the area of the flat faces around it.

    A triangle gives a third of its area to each corner. Where more points lie in one plane, as in a
    cell between rings, any diagonal would be arbitrary. So every face is cut into a fan of triangles
    about its centre, and the centre's share is divided equally among the face's corners.
    """
    triangles = _triangulate(vectors)
    normals = triangles.equations[:, :3]
    # For each triangle and corner: whether the neighbour opposite that corner is in the same plane.
    coplanar = (
        np.linalg.norm(normals[:, None] - normals[triangles.neighbors], axis=-1) < _SAME_NORMAL_DISTANCE
    )

    # The sides of the faces are the triangles' sides, less those between two triangles of one face.
    triangle, opposite_corner = np.nonzero(~coplanar)
    face_of_side = _face_of_each_triangle(triangles, coplanar)[triangle]
    side_starts = triangles.simplices[triangle, (opposite_corner + 1) % 3]
    side_ends = triangles.simplices[triangle, (opposite_corner + 2) % 3]
    sides_per_face = np.bincount(face_of_side)

    midpoints = (vectors[side_starts] + vectors[side_ends]) / 2
    face_centres = np.column_stack(
        [np.bincount(face_of_side, midpoints[:, axis]) / sides_per_face for axis in range(3)]
    )
    centres = face_centres[face_of_side]
    fan_areas = (
        np.linalg.norm(np.cross(vectors[side_starts] - centres, vectors[side_ends] - centres), axis=1) / 2
    )
    mean_fan_areas = np.bincount(face_of_side, fan_areas) / sides_per_face

    # Each end of a side gets a third of that side's triangle, and half a corner's part of the centre's third.
    area_per_end = fan_areas / 3 + mean_fan_areas[face_of_side] / 6
    points = np.concatenate([side_starts, side_ends])
    return floats(np.bincount(points, np.tile(area_per_end, 2), minlength=len(vectors)))


def _triangulate(vectors: Floats) -> "ConvexHull":
    """The points' Delaunay triangles, which on a sphere are the faces of their convex hull."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        triangles = ConvexHull(vectors)
    except QhullError:
        raise SphereError("the points lie on one circle: a single cut is no sphere") from None
    depth_of_origin = -triangles.equations[:, 3]  # below each triangle's plane
    if np.any(depth_of_origin < _SAME_POINT_DISTANCE):
        raise SphereError("the points lie in one hemisphere, so they do not cover the sphere")
    return triangles


def _face_of_each_triangle(triangles: "ConvexHull", coplanar: Mask) -> Ints:
    """Number the flat faces. Neighbouring triangles in one plane get the same number."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    count = len(triangles.simplices)
    triangle, _ = np.nonzero(coplanar)
    neighbour = triangles.neighbors[coplanar]
    joined = coo_matrix((np.ones(len(triangle)), (triangle, neighbour)), shape=(count, count))
    _, faces = connected_components(joined, directed=False)
    return faces.astype(np.intp)
