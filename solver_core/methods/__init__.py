"""The finite element methods: the paper's, and two to compare it with."""
