"""The Orbitloom service. Its public surface is HTTP; these modules may change in any release."""

__version__ = "1.2.0"
