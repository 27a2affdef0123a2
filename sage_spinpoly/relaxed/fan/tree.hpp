// The problem, the request and the answer of a walk. tree.py defines them.
#pragma once

#include "rays.hpp"

namespace spinpoly {

enum Role { NEXT, INSIDE, OUTSIDE, ACROSS, ROLES };

struct Tree {
    int axes = 0;
    std::vector<Ints> moves, below, above;
    Ints multiplicity, stops;
    std::vector<Ints> group, axis_group;  // each symmetry, on the elements and on the axes
};

struct Request {
    Ints path;
    int depth = -1;  // list the nodes at this depth, or with -1 collect rays
    bool rays = true;  // or only count the leaves
    std::int64_t bound = 0;
    bool portable = false;
    bool (*interrupted)(void*) = nullptr;
    void* context = nullptr;
};

struct Node {
    Ints path;
    Longs centre;
    int placed;
    int orbit;
    bool leaf;
};

struct Outcome {
    std::int64_t leaves = 0;
    double seconds = 0;
    std::vector<Node> nodes;
    Vectors rays;
};

}  // namespace spinpoly
