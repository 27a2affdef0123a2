# distutils: language = c++
"""
The native kernel: integers in, integers out, and no Sage.

The walk runs without the GIL, so threads share out subtrees. Every few milliseconds it takes the
GIL to notice Ctrl-C and to call ``poll``. ``cone.hpp`` says why it is right and cannot overflow.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libcpp cimport bool as flag
from libcpp.pair cimport pair
from libcpp.vector cimport vector

ctypedef vector[pair[vector[int], vector[int]]] Rays


cdef extern from "levels.hpp" namespace "spinpoly" nogil:
    cdef cppclass Tree:
        int axes
        vector[vector[int]] moves, below, above, group
        vector[int] multiplicity, stops

    cdef cppclass Request:
        vector[int] path
        int depth
        int64_t bound
        flag portable
        flag (*interrupted)(void*) noexcept nogil
        void* context

    cdef cppclass Node:
        vector[int] path
        vector[int64_t] centre
        int placed, orbit
        flag leaf

    cdef cppclass Outcome:
        int64_t leaves
        double seconds
        vector[Node] nodes
        vector[int64_t] rays

    cdef enum Status:
        DONE, OVERFLOWED, INTERRUPTED

    Status explore(const Tree&, const Request&, Outcome&) except +

    cdef cppclass Ladder:
        int length, r
        flag test_rank
        vector[int] parent, move, multiplicity, stops
        vector[vector[int]] steps

    cdef cppclass FacetTest:
        Ladder ladder
        int decisive
        flag run(const vector[int]&, const vector[int64_t]&) except +


cdef extern from "normals.hpp" namespace "spinpoly" nogil:
    cdef cppclass Row:
        vector[int] support
        vector[int64_t] values, costs

    vector[Row] facet_rows(FacetTest, const Rays&, const vector[vector[int]]&) except +


cdef flag interrupted(void* context) noexcept with gil:
    """Run signal handlers and the caller's ``poll``, and keep what they raise for later."""
    cdef list state = <list>context
    try:
        PyErr_CheckSignals()
        if state[0] is not None:
            state[0]()
    except BaseException as error:
        state.append(error)
        return True
    return False


cdef tuple sparse(const int64_t* row, int axes):
    cdef int i
    cdef list support = [], values = []
    for i in range(axes):
        if row[i]:
            support.append(i)
            values.append(row[i])
    return tuple(support), tuple(values)


cdef class Walker:
    """A :class:`~sage_spinpoly.fan.tree.Tree`, copied once into C++."""

    cdef Tree tree

    def __init__(self, tree):
        self.tree.axes = tree.axes
        self.tree.moves = tree.moves
        self.tree.below = tree.below
        self.tree.above = tree.above
        self.tree.multiplicity = tree.multiplicities
        self.tree.stops = tree.stops
        self.tree.group = tree.element_group

    def explore(self, path, int depth, poll, int64_t bound, flag portable):
        """Return leaves, rays, nodes and seconds. Raise ``OverflowError`` past ``bound``."""
        cdef Request request
        cdef Outcome out
        cdef Status status
        cdef size_t k
        cdef int axes = self.tree.axes
        cdef list state = [poll]
        request.path = path
        request.depth = depth
        request.bound = bound
        request.portable = portable
        request.interrupted = interrupted
        request.context = <void*>state
        with nogil:
            status = explore(self.tree, request, out)
        if status == INTERRUPTED:
            raise state.pop()
        if status == OVERFLOWED:
            raise OverflowError("the subtree needs more than machine integers")
        rays = [sparse(&out.rays[k * axes], axes) for k in range(out.rays.size() // max(axes, 1))]
        nodes = [
            (
                tuple(out.nodes[k].path),
                tuple(out.nodes[k].centre),
                out.nodes[k].placed,
                out.nodes[k].orbit,
                out.nodes[k].leaf,
            )
            for k in range(out.nodes.size())
        ]
        return out.leaves, rays, nodes, out.seconds


cdef object narrow(values):
    if sum(values) >= 2**31:
        raise OverflowError("the ray needs more than machine integers")
    return values


cdef class Leveller:
    """The facet test of ``levels.hpp``. The arguments are the fields of its ``Ladder``."""

    cdef FacetTest test
    # Far fewer supports, values and costs occur than rows, so each is stored once.
    cdef dict parts

    def __init__(self, length, r, parent, move, multiplicity, stops, steps, test_rank):
        self.parts = {}
        self.test.ladder.length = length
        self.test.ladder.r = r
        self.test.ladder.parent = parent
        self.test.ladder.move = move
        self.test.ladder.multiplicity = multiplicity
        self.test.ladder.stops = stops
        self.test.ladder.steps = steps
        self.test.ladder.test_rank = test_rank

    def decisive_place(self, support, values):
        """Return the place at which a normal is shown to give a facet, or 0 if it gives none."""
        self.test.run(support, narrow(values))
        return self.test.decisive

    def rows(self, list rays, maps):
        """
        Return (support, values, costs) for each facet normal among the images of ``rays``, in order.

        The values of all the rays have one sum. Threads may call this side by side.
        """
        narrow(rays[0][1])
        cdef Rays given = rays
        cdef vector[vector[int]] images = maps
        cdef vector[Row] rows
        cdef size_t k
        with nogil:
            rows = facet_rows(self.test, given, images)
        cdef list found = []
        once = self.parts.setdefault
        for k in range(rows.size()):
            a, b, c = tuple(rows[k].support), tuple(rows[k].values), tuple(rows[k].costs)
            found.append((once(a, a), once(b, b), once(c, c)))
        return found
