"""Frozen models with the names and units of the HTTP API."""
