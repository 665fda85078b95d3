"""Saves a rectangle with markers as the legacy FEniCS does."""

import dolfin

mesh = dolfin.refine(dolfin.RectangleMesh(dolfin.Point(0, 0), dolfin.Point(3, 1), 6, 3, "crossed"))
cells, facets = (dolfin.MeshFunction("size_t", mesh, dimension, 0) for dimension in (2, 1))
cells.set_values([1 + (cell.midpoint().x() > 1) for cell in dolfin.cells(mesh)])
middles = [facet.midpoint() for facet in dolfin.facets(mesh)]
facets.set_values([7 * (own.x() < 1e-9) + 8 * (own.y() > 1 - 1e-9) for own in middles])

dolfin.File("a.xml") << mesh
dolfin.File("a_physical_region.xml") << cells
dolfin.File("a_facet_region.xml") << facets
dolfin.File("b.xml.gz") << mesh
dolfin.File("b_subdomains.xml.gz") << cells
with open("b_facet_region.xml", "w") as file:  # noqa: PTH123 (as dolfin-convert lays it out)
    file.write(f'<dolfin><mesh_function type="uint" dim="1" size="{facets.size()}">')
    file.writelines(f'<entity index="{k}" value="{tag}"/>' for k, tag in enumerate(facets.array()))
    file.write("</mesh_function></dolfin>")
for encoding in "ascii", "base64", "compressed":
    dolfin.File(f"bare-{encoding}.pvd", encoding) << mesh
for name in "HDF5", "ASCII":
    encoding = getattr(dolfin.XDMFFile.Encoding, name)
    with dolfin.XDMFFile(f"tags-{name}.xdmf") as file:
        for written in mesh, cells, facets:
            file.write(written, encoding)
    with dolfin.XDMFFile(f"bare-series-{name}.xdmf") as file:
        for time in range(2):
            file.write(dolfin.Function(dolfin.FunctionSpace(mesh, "DG", 0)), time, encoding)
with dolfin.XDMFFile("bare-checkpoint.xdmf") as file:
    file.write_checkpoint(dolfin.Function(dolfin.FunctionSpace(mesh, "P", 2)), "u", 0)
