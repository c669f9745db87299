"""What an orbit costs to keep and to leave: its lifetime, station-keeping and disposal."""
