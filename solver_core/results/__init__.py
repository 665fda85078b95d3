"""What is derived from a discrete solution: fields, point values, flux, force and error bounds."""
