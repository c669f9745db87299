"""Tailors free designs to the region by descent on a continuous measure of how they miss."""
