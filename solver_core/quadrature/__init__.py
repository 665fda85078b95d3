"""Integration of the data over triangles and edges, and the search for narrow data."""
