"""Showing that designs meet the constraints everywhere: screening first, then proofs."""
