"""Which column of a table holds what, from the words of its header."""
