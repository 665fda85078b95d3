"""An upper bound of the error with no unknown constant. docs/error-bound.md derives each term.

bound.py          adds up the terms
pair.py           a conforming function v and an equilibrated flux σ
flux.py           σ, and what it leaves of the data; `inner_curls` improves it
conforming.py     v, from its `constraints`, a `minimisation` and the `lifting` of its data
convection.py     the edges on which both have a further term, and v has `boundary_layers`
element.py        the finite elements of v, with their `unknowns` and their `energy`
field.py          the space in which all of them are compared, in the coordinates of `frames`
"""
