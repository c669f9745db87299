"""NSGA-II: Platypus's algorithm, with ranking and selection on arrays."""
