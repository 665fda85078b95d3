"""Writers of meshes, numbers and scripts. Each is atomic and gives way to cancellation."""
