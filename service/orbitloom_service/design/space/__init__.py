"""The design space: what genes mean, and the satellites that they stand for."""
