"""Polygonal domains as the user draws them, and their initial meshes."""
