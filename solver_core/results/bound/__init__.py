"""An upper bound of the error with no unknown constant. docs/error-bound.md derives each term."""
