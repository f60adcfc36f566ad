"""What is computed from a pattern."""
