"""Inside MARK and REFINE: single edges, the loop step by step, by hand, and other strategies."""
