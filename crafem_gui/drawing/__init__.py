"""The drawing feature."""
