"""Separate populations, or one cloud? Inner products and a tree → gaps and their p-values.

space.py       the objects as points
gaps.py        the statistic
rotations.py   the same points as one population would give them
pvalues.py     gaps → p-values that allow for the search over the tree
twins.py       pairs that are no two independent objects
gradients.py   splits that only cut a bent gradient
search.py      from all objects downwards
"""
