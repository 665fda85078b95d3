"""Saves the plate in Gmsh's formats, over its options, into the present folder."""

from itertools import product

import gmsh


def plate(*, order=1, quadrilaterals=False, surfaces=True, overlapping=False, partitions=0):
    gmsh.clear()
    geo = gmsh.model.geo
    corners = [(0, 0), (1, 0), (3, 0), (3, 1), (1, 1), (0, 1)]
    corners += [(1.5, 0.25), (2, 0.25), (2, 0.75), (1.5, 0.75)]
    for x, y in corners:
        geo.addPoint(x, y, 0, 0.3)
    outer = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1)]
    for ends in [*outer, (2, 5), (7, 8), (8, 9), (9, 10), (10, 7)]:
        geo.addLine(*ends)
    geo.addPlaneSurface([geo.addCurveLoop([1, 7, 5, 6])])
    geo.addPlaneSurface([geo.addCurveLoop([2, 3, 4, -7]), geo.addCurveLoop([8, 9, 10, 11])])
    groups = [(1, [6], "inlet"), (1, [-3], "outlet"), (1, [1, 2, -4, 5], "wall")]
    groups += [(1, [8, 9, 10, 11], "hole")]
    groups += [(2, [1], "steel"), (2, [2], "copper")] if surfaces else []
    if overlapping:
        groups += [(1, [1, 2, 3, 4, 5, 6], "outside"), (2, [1, 2], "all"), (0, [1], "pin")]
    for tag, (dimension, entities, name) in enumerate(groups, 1):
        geo.addPhysicalGroup(dimension, entities, tag, name)
    geo.synchronize()
    gmsh.option.setNumber("Mesh.RecombineAll", quadrilaterals)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)
    if partitions:
        gmsh.model.mesh.partition(partitions)


def save(name, **options):
    before = {key: gmsh.option.getNumber(f"Mesh.{key}") for key in options}
    for settings in options, before:
        for key, value in settings.items():
            gmsh.option.setNumber(f"Mesh.{key}", value)
        if settings is options:
            gmsh.write(name)


gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
MODELS = {
    "plain": {},
    "order2": {"order": 2},
    "order4": {"order": 4, "quadrilaterals": True},
    "quads": {"order": 2, "quadrilaterals": True},
    "overlapping": {"overlapping": True},
    "partitioned": {"partitions": 3},
    "lines": {"surfaces": False},
}
for model, settings in MODELS.items():
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", model == "quads")
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    plate(**settings)
    for version, binary, everything, parametric in product((2.2, 4.0, 4.1), *[(0, 1)] * 3):
        # Gmsh writes 4.0 as text only, and with SaveAll it leaves the groups out of 2.2.
        if (version, binary) != (4.0, 1) and not (everything and (version < 4 or model == "lines")):
            save(
                f"{model}-{version}-{binary}{everything}{parametric}.msh",
                MshFileVersion=version,
                Binary=binary,
                SaveAll=everything,
                SaveParametric=parametric,
            )
    if model in ("plain", "order2", "quads", "overlapping"):
        for nodes in 0, 1:
            save(f"{model}-{nodes}.inp", SaveGroupsOfNodes=nodes)
            save(f"{model}-{nodes}.unv", SaveGroupsOfNodes=nodes)
    if model in ("plain", "overlapping"):
        save(f"{model}.su2")
    if model in ("plain", "order2", "quads"):
        save(f"numbers-{model}-1.msh", MshFileVersion=1)
        for binary, everything in product((0, 1), repeat=2):
            save(f"numbers-{model}-{binary}{everything}.vtk", Binary=binary, SaveAll=everything)
        for fields in range(3):
            save(f"numbers-{model}-{fields}.bdf", BdfFieldFormat=fields, SaveElementTagType=2)
    if model in ("plain", "order2"):
        save(f"numbers-{model}.mesh", SaveElementTagType=2)
