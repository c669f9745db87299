"""HTTP to a service: the transport, its errors, and a private server on loopback."""
