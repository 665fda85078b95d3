"""The constructions of the paper's analysis, made computable. `docs/theory.md` maps them."""
