"""Regions on the ground, and the grids of points that stand for them."""
