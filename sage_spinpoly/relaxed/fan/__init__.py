"""
The walk over all lineups, and the running of long work. Nothing here knows of spin.

``tree.py`` defines the problem. The *fan* is the set of cones at the leaves of that tree, and the
normals of all constraints are among their rays.
"""

BACKENDS = ("native", "ppl", "normaliz")
