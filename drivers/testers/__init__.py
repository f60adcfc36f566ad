"""Drivers for radio testers (base station simulators)."""
