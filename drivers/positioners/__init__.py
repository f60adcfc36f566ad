"""Drivers for positioners, which turn the device and the probe."""
