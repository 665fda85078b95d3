"""ESTIMATE: edge indicators, energy and true error."""
