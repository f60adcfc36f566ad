"""Drivers for power meters and signal analysers."""
