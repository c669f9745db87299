"""A slow, plain twin of the coverage engine. It reads the same JSON and shares no code with it."""
