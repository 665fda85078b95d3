"""The data of the problem, the ways to see its solution, and the gallery of examples."""
