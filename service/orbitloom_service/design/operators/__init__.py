"""Sampling, crossover and mutation."""
