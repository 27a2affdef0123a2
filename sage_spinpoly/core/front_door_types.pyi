# What sectors and polytopes are at run time, for type checkers alone.
#
# core.result.Whole makes each of them an object of a class among the front doors. Through this
# file a lower part can say so in its annotations, and users see all the methods of what they get.

from sage_spinpoly.any_polytope import AnyPolytope as AnyPolytope
from sage_spinpoly.any_sector import AnySector as AnySector
from sage_spinpoly.relaxed_polytope import RelaxedPolytope as RelaxedPolytope
