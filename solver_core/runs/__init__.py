"""What is kept of runs of the loop: histories, projects, comparisons and sweeps."""
