"""What each route that computes does with a checked request."""
