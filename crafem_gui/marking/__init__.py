"""The marking feature."""
