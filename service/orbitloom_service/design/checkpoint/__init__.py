"""A search's state as JSON, tied to its problem."""
