"""The optional compiled kernel. It gives the same counts as the route through NumPy and SciPy, several times as fast.

Wherever rounding could decide a merge, it says so, and that replicate takes the other route. ``source/`` has the C++,
and the modules here check every array before it goes there.
"""
