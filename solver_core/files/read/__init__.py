"""Readers of outlines and meshes. The format is detected by content."""

from solver_core.files.read.geometry import Loaded, read_geometry

__all__ = ["Loaded", "read_geometry"]
