"""The lecture feature."""
