"""The theory feature."""
