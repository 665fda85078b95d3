"""Seeded domains and small initial meshes for property tests."""

import numpy as np

from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape


def random_ring(rng, count, centre=(0.0, 0.0), radius=1.0):
    """A simple polygon that lies within `radius` of `centre` and holds a fifth of that disc."""
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.6, count)) / count
    radii = radius * rng.uniform(0.6, 1, (count, 1))
    corners = centre + radii * np.column_stack([np.cos(angles), np.sin(angles)])
    return tuple(map(tuple, corners.tolist()))


def random_domain(seed):
    """By seed % 5: plain, with a hole, a slit from the boundary, one inside, or in two pieces."""
    rng = np.random.default_rng(seed)
    ring = random_ring(rng, rng.integers(5, 10))
    tip = tuple(rng.uniform(0.08, 0.16, 2).tolist())
    extra = [
        (),
        (Shape("cut", random_ring(rng, 4, radius=0.25)),),
        (Shape("slit", (ring[0], (0.0, 0.0))),),
        (Shape("slit", (tip, (-tip[0], -tip[1]))),),
        (Shape("add", random_ring(rng, 5, centre=(2.5, 0.0))),),
    ][seed % 5]
    return Domain((Shape("add", ring), *extra), mesh_size=rng.uniform(0.5, 1.0))


def random_mesh(seed):
    """The initial mesh of `random_domain(seed)`: some 10 to 60 triangles."""
    return mesh_domain(random_domain(seed))


def straight_side(rng, mesh):
    """Pick a straight part. Return it, the parts that touch it, a point on it and its direction."""
    ends = [mesh.edges[mesh.part_of_edge == part] for part in range(len(mesh.part_names))]
    for part in rng.permutation(len(ends)):
        origin, other = mesh.points[ends[part][0]]
        c, s = (other - origin) / np.hypot(*(other - origin))
        if np.abs((mesh.points[ends[part]] - origin) @ (-s, c)).max() < 1e-12:
            break
    touching = [k for k, own in enumerate(ends) if k != part and np.isin(own, ends[part]).any()]
    return mesh.part_names[part], [mesh.part_names[k] for k in touching], origin, (c, s)
