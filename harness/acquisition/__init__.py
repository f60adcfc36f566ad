"""Everything that moves or reads an instrument: schedules, methods, drift checks and the run loop."""
