"""
Check a proof that a list of constraints on natural occupation numbers is true and complete.

    python check.py proof.json [--no-limits]

The exit status is 0 if the proof holds, and 1 if it does not. This file needs Python 3.10 and
nothing else. It computes in integers, and it believes nothing that the proof says. It prints the
constraints that it has proved, written out from the same integers that it has tested.

THE CLAIM. V is the space of N electrons in d orbitals with spin S and M = S. Spinless fermions
are the case S = N/2. An ensemble of r states is one unit vector Psi in r copies of V. It has two
matrices: its orbital 1RDM, and the Gram matrix of its copies. Their decreasing eigenvalues are the
occupations x and the weights w. Let D be the set of all points (x, w) that occur. Let P be the set
of decreasing x with sum N, and decreasing w >= 0 with sum 1, that keep the listed inequalities and
equations. The claim is P = D. If the file gives w as numbers, both sets are taken at that w.

A determinant in copy j, with the orbital occupations n, has the integer *point* (n, e_j).

ONE THEOREM is used (Mumford, in the appendix to L. Ness, Amer. J. Math. 106 (1984) 1281). D is a
convex polytope with rational vertices. For each rational p in D there is a polynomial F != 0 in
the amplitudes of Psi, of some degree k, such that the points of the k factors of each term add up
to k p, and F is unchanged by the group U of triangular matrices with unit diagonal, which move
particles to later orbitals and states to later copies.

1. D LIES IN P. For an inequality h.x <= c.w, call h.n - c_j the height of a point. Let L be the
space of states with no part of positive height. Take a state psi of height 0, and apply to it each
generator of U. Suppose that the results, together with L, span all states. Then the map
(u, v) -> u v from U x L has a surjective derivative at (1, psi), so its image is dense. Hence F is
not zero on L, and has a term whose factors all have height <= 0. Their mean is p, so p keeps the
inequality. (This is Ressayre's criterion.) We show the span by a rank modulo a prime, which cannot
exceed the true rank. So an unlucky psi could make a good proof fail, but no bad one pass.
An equation must hold wherever the file's "supports" hold, which are proved in the same way.

2. P LIES IN D. We compute the vertices of P, and see that it is bounded. As D is convex, it is
enough that each vertex p is in D. The file has a *witness* for p: a state with integer amplitudes
whose two matrices are near diag(p). Near is enough, because of the following gap.

Take the Psi whose matrices are nearest to diag(p) in the Frobenius norm, and call the difference
B. Rotating the orbitals or the copies gains nothing, so B commutes with diag(p), and a rotation
that fixes diag(p) makes B diagonal. Changing Psi gains nothing, so Psi is an eigenvector of the
one-body operator B. So B is orthogonal to the affine space A that the points of Psi span. The
diagonal p + B is a mean of these points, and lies in A. Therefore |B| is the distance from p to A.

Suppose that p is not in D, so B != 0. The sums of x and of w are fixed, and p has the same sums
but is not in A. So A has a dimension j <= m = d + r - 3. Choose j + 1 points that span it.
Then |B|^2 = G' / G, where G is the Gram
determinant of their differences from the first, and G' has the difference of p as well. If k is
the common denominator of p, then k^2 G' is a positive integer. All points lie in a ball with
R^2 = |highest weight|^2 - N^2/d + 1 - 1/r, and the regular simplex is the largest in a ball, so
G <= R^(2j) (j + 1)^(j + 1) / j^j. With R and m raised to 1 if need be, this is largest at j = m:

    |B|^2 >= gap^2 = m^m / (k^2 R^(2m) (m + 1)^(m + 1)).

So if any state is nearer to diag(p) than the gap, p is in D.

THE CODE holds a determinant as the bits of an integer: bit p for orbital p with spin up, bit d + p
for spin down, and bit 2d + j for copy j, as if that were one more particle. Creation operators
stand in the order of the bits. A state is in V if it has M = S and S_+ takes it to 0.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, groupby, pairwise
from math import comb, gcd, lcm
from operator import mul
from typing import Any, NamedTuple

#: The largest proof that the checker reads, in bytes after unpacking.
MAX_BYTES = 500_000_000
#: The most digits of a number in a proof.
MAX_DIGITS = 1000
#: The most orbitals and weights of a proof, together.
MAX_SIDE = 250
#: The most determinants of positive height, for one inequality of a proof.
MAX_ABOVE = 20_000
#: The most vertices that the checker holds at a time.
MAX_VERTICES = 100_000

PRIME = 2**61 - 1
LISTS = ("constraints", "equations", "supports")
KEYS = {"format_version", "N", "S", "shape", "particles", "d", "r", "w", "relaxed", "dimension"}
KEYS |= {*LISTS, "witnesses", "unproved"}

#: The amplitude of each determinant.
State = dict[int, int]
#: The d occupations, and then the r weights.
Point = tuple[Fraction, ...]
#: Integers (h, -c) for the inequality h.x - c.w <= 0, or a multiple of a point.
Form = tuple[int, ...]
#: The extreme rays of a cone, each with the numbers of the conditions that it meets with equality.
Rays = dict[Form, set[int]]


class Rejected(Exception):
    """The proof does not hold, or cannot be read."""


class TooLarge(Rejected):
    """The proof is past one of the limits above."""


class Problem(NamedTuple):
    """The orbitals, the copies, and the particles with spin up and down."""

    d: int
    r: int
    up: int
    down: int
    #: Whether the limits above are lifted.
    unlimited: bool = False


def need(condition: object, complaint: str) -> None:
    """Reject the proof with this ``complaint``, unless the condition holds."""
    if not condition:
        raise Rejected(complaint)


def limit(size: int, most: int, what: str, unlimited: bool) -> None:
    """Turn the proof down if it has more than ``most`` of something."""
    if size > most and not unlimited:
        raise TooLarge(f"There are more than {most:,} {what}")


# ---- States ----


def bits(mask: int) -> list[int]:
    """Return the places of the bits that are set, in increasing order."""
    places = []
    while mask:
        places.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return places


def moved(state: State, moves: Iterable[tuple[int, int]]) -> State:
    """Apply the sum of a+(target) a(source) over ``moves``, where no target is its source."""
    result: State = {}
    for source, target in moves:
        old, both = 1 << source, 1 << source | 1 << target
        between = abs(old - (1 << target)) & ~both
        for det, amplitude in state.items():
            if det & both == old:
                sign = -1 if (det & between).bit_count() % 2 else 1
                result[det ^ both] = result.get(det ^ both, 0) + sign * amplitude
    return {det: amplitude for det, amplitude in result.items() if amplitude}


def raised(problem: Problem, state: State) -> State:
    """Apply S_+."""
    return moved(state, [(problem.d + p, p) for p in range(problem.d)])


def matrices(problem: Problem, state: State) -> dict[tuple[int, int], int]:
    """Return the upper triangles of the 1RDM and, from place d on, of the Gram matrix."""
    d, r = problem.d, problem.r
    # An entry is the product of a(p) Psi and a(q) Psi. The two spins never share a determinant.
    less: list[State] = [{} for _ in range(d + r)]
    for det, amplitude in state.items():
        for bit in bits(det):
            less[bit if bit < d else bit - d][det ^ 1 << bit] = amplitude
            amplitude = -amplitude
    return {
        (p, q): sum(less[p][det] * less[q][det] for det in less[p].keys() & less[q].keys())
        for start, end in ((0, d), (d, d + r))
        for p in range(start, end)
        for q in range(p, end)
    }


# ---- Part 1: the inequalities ----


def above(problem: Problem, heights: Form, up: int, down: int, most: int) -> set[int]:
    """Return the determinants of positive height with these spins, or over ``most`` of them."""
    d, r = problem.d, problem.r
    if up > d or down < 0:
        return set()
    groups = range(d), range(d, 2 * d), range(2 * d, 2 * d + r)
    orders = [sorted(group, key=lambda bit: -heights[bit]) for group in groups]
    # Any determinant comes from the highest by steps down these orders, and no step gains height.
    top = orders[0][:up] + orders[1][:down] + orders[2][:1]
    steps = [step for order in orders for step in pairwise(order)]
    found: set[int] = set()
    waiting = [(sum(1 << bit for bit in top), sum(heights[bit] for bit in top))]
    while waiting and len(found) <= most:
        det, height = waiting.pop()
        if height > 0 and det not in found:
            found.add(det)
            limit(len(found), MAX_ABOVE, "determinants above an inequality", problem.unlimited)
            waiting += [
                (det ^ 1 << a ^ 1 << b, height - heights[a] + heights[b])
                for a, b in steps
                if det >> a & 1 and not det >> b & 1
            ]
    return found


@cache
def random_state(problem: Problem, double: int, single: int, copy: int) -> State:
    """Return a state of spin S in one copy, with these doubly and singly occupied orbitals."""
    d, generator = problem.d, random.Random(f"{double} {single} {copy}")
    state = {}
    for chosen in combinations(bits(single), problem.down - double.bit_count()):
        down = sum(1 << p for p in chosen)
        state[double | single ^ down | (double | down) << d | copy] = generator.getrandbits(60)
    # On the part with spin S + t, the operator S_- S_+ is t (2S + t + 1). Remove each such part.
    t = 0
    while higher := raised(problem, state):
        t += 1
        back = moved(higher, [(p, d + p) for p in range(d)])
        factor = t * (problem.up - problem.down + t + 1)
        state = {det: factor * amplitude - back.get(det, 0) for det, amplitude in state.items()}
    return state


def rank(rows: Iterable[dict[int, int]]) -> int:
    """Return the rank of a sparse matrix modulo the prime."""
    pivots: dict[int, dict[int, int]] = {}
    for row in rows:
        while row := {k: entry % PRIME for k, entry in row.items() if entry % PRIME}:
            first = min(row)
            if first not in pivots:
                inverse = pow(row[first], -1, PRIME)
                pivots[first] = {k: entry * inverse % PRIME for k, entry in row.items()}
                break
            factor = row[first]
            for k, entry in pivots[first].items():
                row[k] = row.get(k, 0) - factor * entry
    return len(pivots)


def is_proved(problem: Problem, row: Form) -> bool:
    """Return whether the criterion of part 1 proves the inequality ``row``."""
    d, r, up, down = problem[:4]
    heights = row[:d] + row  # of each bit
    most = (down + 1) * (comb(d, 2) + comb(r, 2))  # U has too few generators for more
    if len(dets := above(problem, heights, up, down, most)) > most:
        return False
    # S_+ keeps the height, and maps M = S onto M = S + 1. Its kernel has this dimension.
    dimension = len(dets) - len(above(problem, heights, up + 1, down - 1, most))
    # Each generator of U, written backwards, under the height that it gains.
    generators: dict[int, list[list[tuple[int, int]]]] = {}
    for q, p in [*combinations(range(d), 2), *combinations(range(2 * d, 2 * d + r), 2)]:
        moves = [(p, q), (d + p, d + q)] if p < d else [(p, q)]
        generators.setdefault(heights[p] - heights[q], []).append(moves)

    def psi(det: int) -> int:
        a, b = det % 2**d, (det >> d) % 2**d
        return random_state(problem, a & b, a ^ b, det >> 2 * d << 2 * d)[det]

    def images(det: int) -> dict[int, int]:
        """Return the amplitude of ``det`` in the image of psi under each generator."""
        return {
            moves[0][0] * (2 * d + r) + moves[0][1]: sum(
                sign * psi(source) for source, sign in moved({det: 1}, moves).items()
            )
            for moves in generators.get(sum(heights[bit] for bit in bits(det)), [])
        }

    return rank(map(images, dets)) == dimension


# ---- Part 2: the vertices and their witnesses ----


def extreme_rays(problem: Problem, w: Point | None, rows: Sequence[Form]) -> Rays:
    """
    Return the extreme rays of the cone over the sorted points that keep ``rows``.

    This is the method of double description. The conditions are first those of the order, and then
    the rows. Each row cuts off some rays, and puts a new one on each edge that it crosses.
    """
    d, r, N = problem.d, problem.r, problem.up + problem.down
    # The order alone gives a simplicial cone. Each of its rays lies on all walls but one.
    start = [(d - i,) * i + (-i,) * (d - i) + (0,) * r for i in range(1, d)]
    if w is None:
        start += [(N * j,) * d + (d,) * j + (0,) * (r - j) for j in range(1, r + 1)]
    else:
        k = lcm(*(weight.denominator for weight in w))
        start.append((N * k,) * d + tuple(int(d * k * weight) for weight in w))
    size = len(start)
    rays = {ray: set(range(size)) - {i} for i, ray in enumerate(start)}
    members = [set(start) - {ray} for ray in start]  # for each condition, the rays that meet it
    for number, row in enumerate(rows, size):
        # The rays that are not listed here keep the row strictly.
        value = {ray: product for ray in rays if (product := sum(map(mul, row, ray))) >= 0}
        outside = [ray for ray in value if value[ray] > 0]
        on_row = {ray: rays[ray] for ray in value if value[ray] == 0}
        for out in outside:
            for ray, shared in neighbours(out, rays, members, size).items():
                if ray not in value:
                    below = sum(map(mul, row, ray))
                    new = [value[out] * a - below * b for a, b in zip(ray, out, strict=True)]
                    divisor = gcd(*new)
                    on_row[tuple(entry // divisor for entry in new)] = shared
            limit(len(rays) + len(on_row) - len(value), MAX_VERTICES, "vertices", problem.unlimited)
        for out in outside:
            for condition in rays.pop(out):
                members[condition].remove(out)
        members.append(set())
        for ray, conditions in on_row.items():
            if ray not in rays:
                rays[ray] = conditions
                for condition in conditions:
                    members[condition].add(ray)
            rays[ray].add(number)
            members[number].add(ray)
    return rays


def neighbours(ray: Form, rays: Rays, members: list[set[Form]], size: int) -> Rays:
    """Return the rays that span an edge with ``ray``, and the conditions that each edge meets."""
    # An edge meets at least size - 2 conditions. So if we set aside size - 3 conditions of the ray,
    # those with the most members, the other end still meets one of the rest.
    own = rays[ray]
    rest = sorted(own, key=lambda condition: len(members[condition]))[: len(own) - (size - 3)]
    others = set().union(*(members[condition] for condition in rest)) if size > 2 else set(rays)
    near = {other: both for other in others - {ray} if len(both := own & rays[other]) >= size - 2}
    # Two rays span an edge if no third meets all the conditions that both meet.
    return {
        other: both
        for other, both in near.items()
        if not any(more >= both and third != other for third, more in near.items())
    }


def squared_gap(problem: Problem, point: Point) -> Fraction:
    """Return the square of the gap of part 2."""
    d, r, up, down = problem[:4]
    k, m = lcm(*(entry.denominator for entry in point)), max(d + r - 3, 1)
    R2 = max(up + 3 * down - Fraction((up + down) ** 2, d) + 1 - Fraction(1, r), Fraction(1))
    return m**m / (k**2 * R2**m * (m + 1) ** (m + 1))


def check_witness(problem: Problem, point: Point, state: State) -> None:
    """Reject ``state``, whose determinants have M = S, unless it shows that ``point`` is in D."""
    d, N = problem.d, problem.up + problem.down
    need((sum(point[:d]), sum(point[d:])) == (N, 1), "Its occupations or weights have a wrong sum.")
    norm = sum(amplitude**2 for amplitude in state.values())
    need(norm, "Its states are all zero.")
    need(not raised(problem, state), "It has a state of the wrong spin.")
    # Both sides are multiplied by (k norm)^2, where k is the common denominator of the point.
    k = lcm(*(entry.denominator for entry in point))
    target = [norm * (k // entry.denominator) * entry.numerator for entry in point]
    distance = sum(
        (k * entry - target[p]) ** 2 if p == q else 2 * (k * entry) ** 2
        for (p, q), entry in matrices(problem, state).items()
    )
    within = distance < squared_gap(problem, point) * (k * norm) ** 2
    need(within, "It is not within the gap of its point.")


def face_counts(rays: Rays) -> tuple[int, int]:
    """Return the number of facets of the polytope, and its dimension."""
    conditions = list(rays.values())
    members: dict[int, set[int]] = {}
    for i, own in enumerate(conditions):
        for condition in own:
            members.setdefault(condition, set()).add(i)
    faces = {frozenset(face) for face in members.values() if len(face) < len(rays)}
    facets = 0
    for face in faces:
        # A larger face would hold each of its rays, so one of them names all that could.
        through = min((conditions[i] for i in face), key=len)
        if not any(len(members[k]) < len(rays) and face < members[k] for k in through):
            facets += 1
    face, dimension = frozenset(range(len(rays))), 0
    while smaller := {other & face for other in faces} - {face, frozenset()}:
        face, dimension = max(smaller, key=len), dimension + 1  # the largest is a facet of face
    return facets, dimension


# ---- The file ----


def listed(value: Any, length: int | None, name: str) -> list[Any]:
    size = "" if length is None else f" of length {length}"
    need(type(value) is list and length in (None, len(value)), f"{name} must be a list{size}.")
    return list(value)


def integer(value: Any, name: str) -> int:
    need(type(value) is int, f"{name} must be an integer.")  # true and 1.0 are none
    return int(value)


def rational(value: Any, name: str) -> Fraction:
    written = type(value) is str and re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", value)
    need(written, f'{name} must be a rational in quotes, such as "1/2".')
    return Fraction(value)


def read_problem(document: dict[str, Any], unlimited: bool) -> tuple[Problem, Point | None]:
    """Return the problem that the file names, and its weights if they are numbers."""
    unknown = sorted(document.keys() - KEYS)
    need(not unknown, f"The keys {str(unknown)[:80]} do not belong in a proof.")
    need(integer(document.get("format_version"), "format_version") == 1, "The version is not 1.")
    need(document.get("relaxed") is False, 'A proof has "relaxed": false.')
    N, d, r = (integer(document.get(key), key) for key in "Ndr")
    need(d >= 1 and r >= 1 and 0 <= N <= 2 * d, "N, d or r is out of range.")
    limit(d + r, MAX_SIDE, "orbitals and weights", unlimited)
    downs = set()  # every key that names the symmetry must name the same
    if "S" in document:
        downs.add(Fraction(N, 2) - rational(document["S"], "S"))
    if "shape" in document:
        shape = [integer(n, "A row of the shape") for n in listed(document["shape"], None, "shape")]
        twos = shape.count(2)
        need(shape == [2] * twos + [1] * (N - 2 * twos) and sum(shape) == N, "The shape is wrong.")
        downs.add(Fraction(twos))
    if "particles" in document:
        kind = document["particles"]
        need(kind == "fermions" or (kind == "bosons" and N <= 2), "The particles are not covered.")
        downs.add(Fraction(kind == "bosons" and N == 2))
    need(len(downs) == 1, "The keys S, shape and particles must name one sector.")
    down = downs.pop()
    need(down.denominator == 1 and 0 <= down <= N - down <= d, "No state has this N, S and d.")
    w = None
    if "w" in document:
        w = tuple(rational(entry, "A weight") for entry in listed(document["w"], r, "w"))
        ordered = all(a >= b for a, b in pairwise(w))
        need(ordered and w[-1] > 0 and sum(w) == 1, "w must be positive, sorted, and sum to 1.")
    return Problem(d, r, N - int(down), int(down), unlimited), w


def read_row(problem: Problem, w: Point | None, record: Any, name: str) -> Form:
    need(type(record) is dict, f"{name} must be an object.")
    known = {"coefficients", "levels", "bound", "certificate"}
    need(record.keys() <= known, f"{name} has keys that do not belong in a proof.")
    h, c = (
        [integer(n, f"{name}: each of the {key}") for n in listed(record.get(key), size, key)]
        for key, size in (("coefficients", problem.d), ("levels", problem.r))
    )
    if "bound" in record:
        bound = rational(record["bound"], f"{name}: the bound")
        need(w and bound == sum(map(mul, c, w)), f"{name} has another bound than its levels give.")
    return (*h, *(-level for level in c))


def read_point(problem: Problem, record: Any) -> Point:
    need(type(record) is dict, "It must be an object.")
    parts = (
        listed(record.get(key), n, key) for key, n in (("occupations", problem.d), ("w", problem.r))
    )
    return tuple(rational(entry, "An occupation or weight") for part in parts for entry in part)


def read_witness(problem: Problem, record: Any) -> tuple[Point, State]:
    d, r, point = problem.d, problem.r, read_point(problem, record)
    state: State = {}
    for copy, terms in enumerate(listed(record.get("states"), r, "states")):
        for term in listed(terms, None, "A state"):
            alphas, betas, amplitude = listed(term, 3, "A term of a state")
            det = 1 << 2 * d + copy
            for orbitals, count, shift in ((alphas, problem.up, 0), (betas, problem.down, d)):
                last = -1
                for p in listed(orbitals, count, "For M = S, the orbitals of one spin"):
                    if type(p) is not int or not last < p < d:
                        raise Rejected(f"Orbitals must be increasing integers from 0 to {d - 1}.")
                    det, last = det | 1 << shift + p, p
            need(det not in state, "A state lists a determinant twice.")
            state[det] = integer(amplitude, "An amplitude")
    return point, state


def read(path: str, unlimited: bool = False) -> Any:
    """Return the JSON in a file, which may be compressed."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "An object has the same key twice.")
        return dict(pairs)

    with open(path, "rb") as file:
        stream: Any = file
        if (mark := file.peek(2)[:2]) in (b"BZ", b"\x1f\x8b", b"\xfd7"):
            import bz2, gzip, lzma  # noqa: E401, I001

            stream = {b"BZ": bz2, b"\x1f\x8b": gzip, b"\xfd7": lzma}[mark].open(file)
        data = bytearray()
        while piece := stream.read(2**20):
            data += piece
            limit(len(data), MAX_BYTES, "bytes in the file", unlimited)
    text = data.decode("utf-8-sig")
    need("\\u003" not in text, "Digits must be written as digits, and not as escapes.")
    if long := re.search(f"(?<![0-9])[0-9]{{{MAX_DIGITS + 1}}}", text):
        limit(len(long[0]), MAX_DIGITS, "digits in a number", unlimited)
    return json.loads(text, object_pairs_hook=unique)


# ---- Constraints in words ----


def written_sum(terms: Iterable[tuple[int | Fraction, str]]) -> str:
    """Write a sum of coefficients times names. The name of the constant is empty."""
    text = ""
    for coefficient, name in terms:
        if not coefficient:
            continue
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        if not name:
            text += str(abs(coefficient))
        else:
            text += name if abs(coefficient) == 1 else f"{abs(coefficient)}*{name}"
    return text or "0"


def written(row: Form, N: int, d: int, w: Point | None, relation: str) -> str:
    """Write an inequality ("<=") or an equation ("=") as the package does."""
    h, c = list(row[:d]), [-entry for entry in row[d:]]
    if relation == "<=":
        if d > 2 and h == [1] * (d - 1) + [0]:  # take off the sum N, which leaves only l[d]
            h, c = [entry - 1 for entry in h], [level - N for level in c]
        if max(h) <= 0:
            h, c, relation = [-entry for entry in h], [-level for level in c], ">="
    left, last = [], 0
    for coefficient, run in groupby(h):
        first, last = last + 1, last + len(list(run))
        left.append((coefficient, f"l[{first}]" if first == last else f"sum({first}..{last})"))
    if w:
        right = [(sum(map(mul, c, w)), "")]
    else:  # the last weight is 1 minus the others
        right = [(c[-1], "")] + [(level - c[-1], f"w{j}") for j, level in enumerate(c[:-1], 1)]
    return f"{written_sum(left)} {relation} {written_sum(right)}"


# ---- The whole proof ----


def proved_rows(problem: Problem, w: Point | None, document: Any) -> list[list[Form]]:
    """Do part 1, and return the inequalities and the equations."""
    constraints, equations, supports = (
        [
            read_row(problem, w, record, f"Entry {k} of the {key}")
            for k, record in enumerate(listed(document.get(key), None, key), 1)
        ]
        for key in LISTS
    )
    for key, rows in (("constraints", constraints), ("supports", supports)):
        for k, row in enumerate(rows, 1):
            need(is_proved(problem, row), f"Entry {k} of the {key} is false, or has no proof.")
    rays = extreme_rays(problem, w, supports)
    for k, row in enumerate(equations, 1):
        forced = not any(sum(map(mul, row, ray)) for ray in rays)
        need(forced, f"Equation {k} does not follow from the supports.")
    return [constraints, equations]


def check(document: Any, unlimited: bool = False) -> dict[str, Any]:
    """Return the sector, rows and counts of the theorem that ``document`` proves, or reject it."""
    need(type(document) is dict, "The file holds no JSON object.")
    need("witnesses" in document, "The file has no witnesses. `spinpoly prove` writes them.")
    problem, w = read_problem(document, unlimited)
    d, (constraints, equations) = problem.d, proved_rows(problem, w, document)
    # The order of the rows changes only the time.
    rows = equations + [tuple(-n for n in row) for row in equations] + sorted(constraints)
    rays = extreme_rays(problem, w, rows)
    need(rays, "No point keeps all constraints.")
    need(all(any(ray[d:]) for ray in rays), "The constraints leave the occupations unbounded.")
    vertices = {tuple(Fraction(n, sum(ray[d:])) for n in ray) for ray in rays}
    for k, record in enumerate(listed(document["witnesses"], None, "witnesses"), 1):
        try:
            point, state = read_witness(problem, record)
            check_witness(problem, point, state)
        except Rejected as error:
            raise Rejected(f"Witness {k} fails. {error}") from None
        vertices.discard(point)
    if vertices:
        x, weights = (", ".join(map(str, part)) for part in (max(vertices)[:d], max(vertices)[d:]))
        raise Rejected(
            f"There is no witness at {len(vertices):,} of the {len(rays):,} vertices, such as "
            f"({x}) for w = ({weights}). A witness or a constraint is missing."
        )
    need(not document.get("unproved"), "The file itself names vertices as unproved.")
    facets, dimension = face_counts(rays)
    stated = integer(document.get("dimension"), "dimension") + (0 if w else problem.r - 1)
    need(stated == dimension, "The file states a wrong dimension.")
    N, S = problem.up + problem.down, Fraction(problem.up - problem.down, 2)
    facts: dict[str, Any] = {"N": N, "S": S, "d": d}
    facts |= {"r": problem.r, "inequalities": len(constraints), "equations": len(equations)}
    facts |= {"rows": {"=": equations, "<=": constraints}}
    return {**facts, "w": w, "facets": facets, "vertices": len(rays), "dimension": dimension}


def theorem(facts: dict[str, Any]) -> str:
    """Put the result of :func:`check` into words."""
    N, S, d, r, w = (facts[key] for key in "NSdrw")
    kind = "spinless fermions (or electrons with S = N/2)" if N == 2 * S else f"electrons, S = {S},"
    if r == 1:
        states = "pure states"
    elif w:
        states = f"ensembles with the weights w = ({', '.join(map(str, w))})"
    else:
        states = f"ensembles with any r = {r} sorted weights w"
    constraints = [
        written(row, N, d, w, relation) for relation, rows in facts["rows"].items() for row in rows
    ]
    counts = ("inequalities", "equations", "facets", "vertices", "dimension")
    legend = "l[i] is the i-th largest occupation and sum(i..j) is l[i] + ... + l[j]"
    if r > 1 and not w:
        legend = f"w1 is the largest weight, the weights add up to 1, {legend}"
    lines = [
        f"PROVED for N = {N} {kind} in d = {d} orbitals, and {states}:",
        "decreasing occupations with sum N occur if and only if they keep the constraints below.",
        f"The polytope of {'x' if w or r == 1 else '(x, w)'} has these counts. "
        "Its facets include those of the order.",
        *(f"  {key}: {facts[key]}" for key in counts),
        f"The constraints, where {legend}:",
        *(f"  {constraint}" for constraint in constraints or ["none"]),
    ]
    return "\n".join(lines)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Check a proof that `spinpoly prove` wrote.")
    parser.add_argument("proof", help="the JSON file, which may be compressed")
    parser.add_argument("--no-limits", action="store_true", help="take a proof of any size")
    arguments = parser.parse_args(argv)
    if hasattr(sys, "set_int_max_str_digits"):  # MAX_DIGITS takes the place of Python's limit
        sys.set_int_max_str_digits(0)
    try:
        print(theorem(check(read(arguments.proof, arguments.no_limits), arguments.no_limits)))
    except Rejected as error:
        advice = ". To lift the limit, pass --no-limits." if isinstance(error, TooLarge) else ""
        print(f"NOT PROVED: {error}{advice}", file=sys.stderr)
    except (KeyboardInterrupt, MemoryError) as error:
        print(f"NOT PROVED: The check was cut short by {type(error).__name__}.", file=sys.stderr)
    except Exception as error:  # JSON and each compression have errors of their own
        print(f"NOT PROVED: The file is damaged, or cannot be read: {error}", file=sys.stderr)
    else:
        return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())
