"""Methods that propose good designs outright, beside those that NSGA-II breeds."""
