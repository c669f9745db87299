"""The search for better constellations."""
