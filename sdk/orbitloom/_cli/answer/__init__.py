"""What the service found, in words. Nothing here judges a requirement."""
