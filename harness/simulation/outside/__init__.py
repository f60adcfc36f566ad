"""Simulates the instrument of a driver from another package, from the profile that the driver names."""

from harness.simulation.outside.choices import (
    has_link_for_each_axis,
    is_from_another_package,
    model_class,
    responder,
)

__all__ = ["has_link_for_each_axis", "is_from_another_package", "model_class", "responder"]
