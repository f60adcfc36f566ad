"""Drivers for RF switches, which choose the probe's polarisation."""
