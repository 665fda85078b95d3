"""What a file opens as, in numbers that can be worked out by hand."""

import numpy as np
import pytest

from solver_core.files.read import read_geometry


def saved(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


class Opened:
    """The area of each region, and the length of each part that the file names."""

    def __init__(self, path):
        loaded = read_geometry(path)
        mesh, self.notices, self.format = loaded.mesh, " ".join(loaded.notices), loaded.format
        self.mesh, self.area = mesh, mesh.areas.sum()
        areas = np.bincount(mesh.region_of_triangle, mesh.areas)
        self.regions = dict(zip(mesh.region_names, areas, strict=True))
        edges = mesh.boundary_edges
        lengths = np.bincount(mesh.part_of_edge[edges], np.hypot(*mesh.edge_vectors(edges).T))
        self.perimeter = lengths.sum()
        named = zip(mesh.part_names, lengths, strict=True)
        self.parts = {name: length for name, length in named if not name.startswith("side ")}

    def check(self, regions, parts, tolerance=1e-9):
        assert self.regions == pytest.approx(regions, rel=tolerance), self.regions
        assert self.parts == pytest.approx(parts, rel=tolerance), self.parts
        return self
