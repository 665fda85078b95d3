"""The mathematics, geometry and files of CRAFEM."""
