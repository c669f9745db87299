"""What the client's longer calls do beyond one request: bodies, searches and sweeps."""
