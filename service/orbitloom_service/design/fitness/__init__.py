"""Measuring designs, and scoring them against the objectives and constraints."""
