"""Meshes that many tests share."""

import numpy as np

from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import connect


def l_shape():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1)]
    return connect(points, [(1, 2, 0), (3, 0, 2), (3, 4, 0), (5, 0, 4), (5, 6, 0), (7, 0, 6)])


def rectangle(width=1.0, height=1.0):
    """Two triangles, with the parts bottom, right, top and left."""
    return connect(
        [(0, 0), (width, 0), (width, height), (0, height)],
        [(1, 2, 0), (3, 0, 2)],
        part_of_side=[(0, 0, 1), (0, 2, 3)],
        part_names=("bottom", "right", "top", "left"),
    )


def randomly_refined(mesh, rng, rounds=3, share=0.2):
    for _ in range(rounds):
        count = max(1, int(share * mesh.n_edges))
        mesh = refine(mesh, rng.choice(mesh.n_edges, count, replace=False)).mesh
    return mesh


def graded(mesh, rounds, vertex=0):
    """Refined towards a vertex."""
    for _ in range(rounds):
        mesh = refine(mesh, np.flatnonzero((mesh.edges == vertex).any(axis=1))).mesh
    return mesh
