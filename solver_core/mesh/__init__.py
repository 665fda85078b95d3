"""Conforming triangle meshes and newest-vertex bisection."""
