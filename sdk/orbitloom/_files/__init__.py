"""What every file format builds on: text, safe writing, shapes and coordinate systems."""
