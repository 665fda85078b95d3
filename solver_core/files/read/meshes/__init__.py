"""Readers of meshes. Each lists the cells of its format, and `cells.py` makes a mesh of them."""
