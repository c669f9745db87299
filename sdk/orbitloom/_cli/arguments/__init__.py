"""The command line's arguments and help."""
