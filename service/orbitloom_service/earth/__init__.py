"""The Earth: constants, time, frames, the Sun and the atmosphere."""
