"""Budgets, grid studies and the sampling error of a measured pattern. No I/O."""
