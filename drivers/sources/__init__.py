"""Drivers for signal generators, and for a device's own transmit control."""
