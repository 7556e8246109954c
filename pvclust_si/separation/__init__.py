"""Separate populations, or one cloud? Inner products and a tree → gaps and their p-values.

space.py       the objects as points
gaps.py        the statistic of one cluster against the rest
cuts.py        that of all groups at once
rotations.py   the same points as one population would give them
pvalues.py     scores → p-values that allow for the search over the tree
twins.py       pairs that are no two independent objects
gradients.py   splits that only cut a bent gradient
search.py      from all objects downwards, by gaps alone: ``separation``
all_groups.py  the same by gaps and cuts: ``populations``
"""
