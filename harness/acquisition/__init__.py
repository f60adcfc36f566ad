"""Routes, searches and the run loop: everything that moves or reads an instrument."""
