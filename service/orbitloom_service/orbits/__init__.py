"""Orbits: from what a designer writes to where a satellite is."""
