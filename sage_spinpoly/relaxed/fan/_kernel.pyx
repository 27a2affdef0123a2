# distutils: language = c++
"""
The native kernel: integers in, integers out, and no Sage.

The walk runs without the GIL, so threads share out subtrees. Every few milliseconds it takes the
GIL to notice Ctrl-C and to call ``poll``. ``cone.hpp`` says why it is right and cannot overflow.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

include "../../core/native.pxi"


cdef extern from "rays.hpp" namespace "spinpoly" nogil:
    cdef struct Entry:
        int position, value

    cdef cppclass Vectors:
        size_t size()
        const Entry* begin(size_t)
        const Entry* end(size_t)
        void add(const vector[Entry]&) except +


cdef extern from "walk.hpp" namespace "spinpoly" nogil:
    cdef cppclass Tree:
        int axes
        vector[vector[int]] moves, below, above, group, axis_group
        vector[int] multiplicity, stops

    cdef cppclass Request:
        vector[int] path
        int depth
        int64_t bound
        flag rays, portable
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
        Vectors rays

    Status explore(const Tree&, const Request&, Outcome&) except +


cdef extern from "normals.hpp" namespace "spinpoly" nogil:
    cdef cppclass Ladder:
        int length, r
        flag test_rank
        int64_t bound
        vector[int] parent, move, multiplicity, stops
        vector[vector[int]] steps

    cdef cppclass FacetTest:
        Ladder ladder
        int run(const vector[int]&, const vector[int64_t]&) except +

    cdef cppclass Rows:
        Vectors normals
        vector[size_t] facets, undecided
        vector[int64_t] costs

    Rows facet_rows(FacetTest, const Vectors&, const vector[vector[int]]&, flag) except +


cdef tuple ray_at(Vectors& rays, size_t k):
    cdef const Entry* entries = rays.begin(k)
    cdef Py_ssize_t i, n = rays.end(k) - entries
    return (
        tuple([entries[i].position for i in range(n)]),
        tuple([entries[i].value for i in range(n)]),
    )


cdef object packed_at(Vectors& rays, size_t k):
    """Return what ``rays.pack`` makes of ray k. Its positions increase, so at most 256 fit."""
    cdef const Entry* entries = rays.begin(k)
    cdef Py_ssize_t i, n = rays.end(k) - entries
    cdef unsigned char data[512]
    for i in range(n):
        if entries[i].position > 255 or entries[i].value > 255:
            return ray_at(rays, k)
        data[i], data[n + i] = entries[i].position, entries[i].value
    return data[: 2 * n]


cdef int add_packed(Vectors& rays, packed) except -1:
    cdef vector[Entry] entries
    cdef const unsigned char* data
    cdef Py_ssize_t i, n
    if isinstance(packed, bytes):
        data, n = <bytes>packed, len(packed) // 2
        entries.resize(n)
        for i in range(n):
            entries[i] = Entry(data[i], data[n + i])
    else:
        for position, value in zip(*packed):
            entries.push_back(Entry(position, value))
    rays.add(entries)
    return 0


cdef class Walker:
    """A :class:`~sage_spinpoly.relaxed.fan.tree.Tree`, copied once into C++."""

    cdef Tree tree

    def __init__(self, tree):
        self.tree.axes = tree.axes
        self.tree.moves = tree.moves
        self.tree.below = tree.below
        self.tree.above = tree.above
        self.tree.multiplicity = tree.multiplicities
        self.tree.stops = tree.stops
        self.tree.group = tree.element_group
        self.tree.axis_group = tree.group

    def explore(self, path, int depth, poll, int64_t bound, flag portable, flag with_rays):
        """Return leaves, packed rays, nodes and seconds, or raise ``OverflowError``."""
        cdef Request request
        cdef Outcome out
        cdef Status status
        cdef size_t k
        cdef list state = [poll]
        request.path = path
        request.depth = depth
        request.rays = with_rays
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
        rays = [packed_at(out.rays, k) for k in range(out.rays.size())]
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


cdef class Leveller:
    """The facet test of ``levels.hpp``. The arguments are the fields of its ``Ladder``."""

    cdef FacetTest test

    def __init__(self, length, r, parent, move, multiplicity, stops, steps, test_rank, bound):
        self.test.ladder.length = length
        self.test.ladder.r = r
        self.test.ladder.parent = parent
        self.test.ladder.move = move
        self.test.ladder.multiplicity = multiplicity
        self.test.ladder.stops = stops
        self.test.ladder.steps = steps
        self.test.ladder.test_rank = test_rank
        self.test.ladder.bound = bound

    def decisive_place(self, support, values):
        """Return the place at which a normal is shown to give a facet, 0 if none, -1 if unknown."""
        return self.test.run(support, values) if sum(values) < self.test.ladder.bound else -1

    def rows(self, list rays, maps, flag listed):
        """
        Test the images of the packed ``rays``, whose values all have one sum below the bound.

        Return the number of facets; if ``listed`` their (support, values, costs), in order; and
        the normals whose test overflowed. Threads may call this side by side.
        """
        cdef Vectors given
        cdef vector[vector[int]] images = maps
        cdef Rows rows
        cdef size_t j, k, r = self.test.ladder.r
        for packed in rays:
            add_packed(given, packed)
        with nogil:
            rows = facet_rows(self.test, given, images, listed)
        cdef list found = []
        # Far fewer supports, values and costs occur than rows, so each is stored once.
        cdef dict parts = {}
        for k in range(rows.facets.size() if listed else 0):
            a, b = ray_at(rows.normals, rows.facets[k])
            c = tuple([rows.costs[k * r + j] for j in range(r)])
            found.append((parts.setdefault(a, a), parts.setdefault(b, b), parts.setdefault(c, c)))
        return rows.facets.size(), found, [ray_at(rows.normals, k) for k in rows.undecided]
