"""A chamber's physics, and the pyvisa-sim backend that serves it."""
