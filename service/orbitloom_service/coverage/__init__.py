"""The questions that users ask about coverage: scenarios and constellations."""
