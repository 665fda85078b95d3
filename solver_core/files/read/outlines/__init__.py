"""Readers of outlines, which CRAFEM meshes."""
