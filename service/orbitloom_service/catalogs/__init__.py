"""Readers for catalogs of real satellites."""
