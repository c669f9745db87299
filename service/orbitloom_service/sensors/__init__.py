"""Sensors: their limits as the kernels take them, and their outlines for drawing."""
