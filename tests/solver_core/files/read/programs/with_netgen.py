"""Saves the plate from each of Netgen's kinds of geometry into the present folder."""

from itertools import product

from netgen import geom2d, occ


def splines():
    geometry = geom2d.SplineGeometry()
    corners = [(0, 0), (1, 0), (3, 0), (3, 1), (1, 1), (0, 1)]
    points = [geometry.AppendPoint(*corner) for corner in corners]
    names = ["wall", "wall", "outlet", "wall", "wall", "inlet"]
    for k, (name, domain) in enumerate(zip(names, (1, 2, 2, 2, 1, 1), strict=True)):
        geometry.Append(["line", points[k], points[(k + 1) % 6]], bc=name, leftdomain=domain)
    geometry.Append(["line", points[1], points[4]], leftdomain=1, rightdomain=2)
    geometry.AddRectangle((1.5, 0.25), (2, 0.75), bc="hole", leftdomain=0, rightdomain=2)
    geometry.SetMaterial(1, "steel")
    geometry.SetMaterial(2, "copper")
    return geometry


def solids(dimension):
    steel = occ.WorkPlane().Rectangle(1, 1).Face()
    copper = occ.MoveTo(1, 0).Rectangle(2, 1).Face()
    hole = occ.MoveTo(1.5, 0.25).Rectangle(0.5, 0.5).Face()
    steel.edges.name = copper.edges.name = "wall"
    steel.edges.Min(occ.X).name, copper.edges.Max(occ.X).name = "inlet", "outlet"
    hole.edges.name = "hole"
    copper -= hole
    steel.name, copper.faces.name = "steel", "copper"
    return occ.OCCGeometry(occ.Glue([steel, copper]), dim=dimension)


GEOMETRIES = {"splines": splines, "occ": lambda: solids(2), "surface": lambda: solids(3)}
for name, quadrilaterals, curved in product(GEOMETRIES, (False, True), (False, True)):
    mesh = GEOMETRIES[name]().GenerateMesh(maxh=0.3, quad_dominated=quadrilaterals)
    if curved:
        mesh.SecondOrder()
    for ending in "vol", "vol.gz":
        mesh.Save(f"{name}-{quadrilaterals}-{curved}.{ending}")
    if name == "splines" and not curved:
        mesh.Export(f"numbers-{quadrilaterals}.mesh", "Neutral Format")
        mesh.Export(f"numbers-{quadrilaterals}.msh", "Gmsh2 Format")
