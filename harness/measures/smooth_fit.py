"""A smooth surface through a pattern's samples, which shows what lies between them if it fits well."""

import math

import numpy as np

from harness.measures.pattern import MeasuredPattern
from harness.sphere.directions import DB_PER_RELATIVE_ERROR, Floats, floats

_HIGHEST_DEGREE = 10  # follows an antenna about a wavelength across
_POINTS_PER_UNKNOWN = 2  # so that half of the samples test the fit
_NEGLIGIBLE_SINGULAR_VALUE = 1e-8


class SmoothFit:
    """A polynomial in x, y and z, fitted by least squares. It is closest where the power is near `focus`."""

    def __init__(self, pattern: MeasuredPattern, focus: float) -> None:
        power = pattern.power[pattern.measured]
        # A polynomial of degree L on the sphere has (L + 1)^2 unknowns.
        self._degree = min(_HIGHEST_DEGREE, max(math.isqrt(len(power) // _POINTS_PER_UNKNOWN) - 1, 0))
        terms = self._terms(pattern.grid.vectors[pattern.measured])
        scale = np.maximum(power, focus)
        self._coefficients = np.linalg.lstsq(
            terms / scale[:, None], power / scale, rcond=_NEGLIGIBLE_SINGULAR_VALUE
        )[0]
        misses = (terms @ self._coefficients - power) / scale
        freedoms = max(len(power) - terms.shape[1], 1)
        self.misfit_db = DB_PER_RELATIVE_ERROR * math.sqrt(float(misses @ misses) / freedoms)

    def power(self, vectors: Floats) -> Floats:
        """The surface in these directions."""
        return floats(np.maximum(self._terms(vectors) @ self._coefficients, 0))

    def _terms(self, vectors: Floats) -> Floats:
        """Each x^i y^j z^k up to the degree. k is 0 or 1, since z^2 = 1 - x^2 - y^2."""
        x, y, z = (np.vander(axis, self._degree + 1, increasing=True) for axis in vectors.T)
        columns = []
        for k in range(min(self._degree, 1) + 1):
            for i in range(self._degree - k + 1):
                columns += [x[:, i] * y[:, j] * z[:, k] for j in range(self._degree - k - i + 1)]
        return floats(np.column_stack(columns))
