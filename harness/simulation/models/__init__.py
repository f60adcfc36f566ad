"""Models: what each kind of instrument does to the simulated chamber."""
