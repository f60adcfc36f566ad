"""Directions, grids, quadrature weights and pattern models. No I/O."""
