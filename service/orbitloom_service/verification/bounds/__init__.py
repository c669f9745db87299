"""Bounds that hold at every place in a region. docs/method.md gives the arguments."""
