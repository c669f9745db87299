"""Readers of the files that analysts have. On any bytes they succeed or raise InputError."""
