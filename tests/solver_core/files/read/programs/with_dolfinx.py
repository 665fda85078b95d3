"""Saves a rectangle with tags and a time series as DOLFINx does."""

import numpy as np
from dolfinx import fem, io, mesh
from mpi4py import MPI

is_recent = hasattr(fem, "functionspace")
function_space = fem.functionspace if is_recent else fem.FunctionSpace

for shape in "triangle", "quadrilateral":
    corners, kind = [np.zeros(2), np.array([3.0, 1.0])], getattr(mesh.CellType, shape)
    domain = mesh.create_rectangle(MPI.COMM_WORLD, corners, [6, 3], kind)
    domain.topology.create_connectivity(1, 2)
    space = function_space(domain, ("DG", 0))
    for name in "HDF5", "ASCII":
        encoding = getattr(io.XDMFFile.Encoding, name)
        with io.XDMFFile(domain.comm, f"{shape}-{name}.xdmf", "w", encoding) as file:
            file.write_mesh(domain)
            for dimension in 1, 2:
                every = np.arange(domain.topology.index_map(dimension).size_local, dtype=np.int32)
                x, y, _ = mesh.compute_midpoints(domain, dimension, every).T
                tags = 1 + (x > 1) if dimension == 2 else 7 * (x < 1e-9) + 8 * (y > 1 - 1e-9)
                own = mesh.meshtags(domain, dimension, every[tags > 0], tags[tags > 0].astype("i4"))
                own.name = f"dimension {dimension}"
                file.write_meshtags(own, *[domain.geometry] * is_recent)
            for time in range(2):
                file.write_function(fem.Function(space), time)
