"""Comparing runs: keeping them, sweeping a parameter, and two meshes side by side."""
