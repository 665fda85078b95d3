"""The data of a boundary value problem: as typed, as compiled, and as integrated."""
