"""Readings to patterns, results and verdicts."""
