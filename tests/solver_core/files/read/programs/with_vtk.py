"""Saves a rectangle of two materials with VTK's writers, over their options."""

from itertools import product

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk


def with_data(dataset):
    centres = vtk.vtkCellCenters(input_data=dataset)
    centres.Update()
    x = np.array([centres.output.GetPoint(k)[0] for k in range(dataset.GetNumberOfCells())])
    for name, values in ("heat flux", np.c_[x, x, x] / 7), ("MaterialIds", 1 + (x > 1)):
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        array.GetRange(-1)  # This makes the writers add metadata.
        dataset.GetCellData().AddArray(array)
    note = vtk.vtkStringArray(name="note")
    note.InsertNextValue("made for a test")
    dataset.GetFieldData().AddArray(note)
    return dataset


def through(stage, dataset):
    stage.SetInputData(dataset)
    stage.Update()
    return stage.GetOutput()


plane = vtk.vtkPlaneSource(point1=(3, 0, 0), point2=(0, 1, 0), origin=(0, 0, 0))
plane.SetResolution(6, 4)
plane.Update()
polygons = with_data(plane.GetOutput())
image = vtk.vtkImageData(dimensions=(7, 5, 1), spacing=(0.5, 0.25, 1))
rectilinear = vtk.vtkRectilinearGrid(dimensions=(4, 2, 1))
for axis, values in zip("XYZ", ([0, 1, 1.5, 3], [0, 1], [0]), strict=True):
    getattr(rectilinear, f"Set{axis}Coordinates")(numpy_to_vtk(np.array(values, float), deep=True))
triangles = through(vtk.vtkTriangleFilter(), polygons)
DATASETS = {
    "polygons.vtp": polygons,
    "triangles.vtp": triangles,
    "bare-strips.vtp": through(vtk.vtkStripper(), triangles),
    "grid.vtu": through(vtk.vtkAppendFilter(), triangles),
    "image.vti": with_data(image),
    "rectilinear.vtr": with_data(rectilinear),
    "structured.vts": through(vtk.vtkImageDataToPointSet(), image),
}
for name, dataset in DATASETS.items():
    for version, binary in product((42, 51), (1, 2)):
        writer = vtk.vtkDataSetWriter(file_version=version, file_type=binary, input_data=dataset)
        writer.SetFileName(f"{name}-{version}-{binary}.vtk")
        writer.Write()
    for options in product(range(3), ("None", "ZLib", "LZMA"), (0, 1), (32, 64)):
        mode, compressor, is_encoded, header = options
        writer = vtk.vtkXMLDataSetWriter(data_mode=mode, input_data=dataset, block_size=64)
        getattr(writer, f"SetCompressorTypeTo{compressor}")()
        writer.SetEncodeAppendedData(is_encoded)
        writer.SetHeaderType(header)
        writer.SetByteOrder(is_encoded)
        writer.SetFileName(name.replace(".", "-{}-{}-{}-{}.".format(*options)))
        writer.Write()
pieces = vtk.vtkExtractUnstructuredGridPiece(input_data=DATASETS["grid.vtu"])
for writer, name in (
    (vtk.vtkXMLUnstructuredGridWriter(), "pieces.vtu"),
    (vtk.vtkXMLPUnstructuredGridWriter(end_piece=2, use_subdirectory=True), "parallel.pvtu"),
):
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(1)
    writer.SetFileName(name)
    writer.Write()
