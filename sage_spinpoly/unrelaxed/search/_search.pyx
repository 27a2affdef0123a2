# distutils: language = c++
"""The native search for valid inequalities. It runs without the GIL, and notices Ctrl-C."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

include "../../core/native.pxi"


cdef extern from "arrangements.hpp" namespace "unrelaxed" nogil:
    cdef cppclass Top:
        int d, r, states
        vector[vector[int]] moves
        vector[int] multiplicities, tied
        const uint64_t* amplitudes

    cdef struct Request:
        uint64_t task
        int part, parts
        int64_t bound
        flag portable, mirrored

    Status search(const Top&, const Request&, Clock, vector[int64_t]&) except +


cdef class Search:
    """The search in a ``Top``."""

    cdef Top top
    cdef bytes amplitudes

    def __init__(self, top):
        self.top.d, self.top.r, self.top.states = top.d, top.r, sum(top.multiplicities)
        self.top.moves, self.top.multiplicities = top.moves, top.multiplicities
        self.top.tied = top.tied
        self.amplitudes = top.amplitudes.tobytes()
        self.top.amplitudes = <const uint64_t*><const char*>self.amplitudes

    def rows(
        self, uint64_t task, poll, int64_t bound, int part=0, int parts=1, portable=False,
        mirrored=False,
    ):
        """Return the entries of the valid rows of ``task`` as bytes, or None after an overflow."""
        cdef list state = [poll]
        cdef Request request = Request(task, part, parts, bound, portable, mirrored)
        cdef vector[int64_t] found
        cdef Clock clock
        cdef Status status
        clock.interrupted, clock.context = interrupted, <void*>state
        with nogil:
            status = search(self.top, request, clock, found)
        if status == INTERRUPTED:
            raise state[1]
        if status == OVERFLOWED:
            return None
        return (<const char*>found.data())[: 8 * found.size()] if found.size() else b""
