"""
The search for a superposition with a diagonal 1RDM that breaks an inequality, or meets it.

Once the configurations of each state are chosen, their best probabilities are an exact linear
program. A search in floating point proposes the choice, and nothing else rests on it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from random import Random

import numpy as np

from sage_spinpoly.core.linear_programs import exact_optimum
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.excitations import configuration
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.core.representation.order import configurations
from sage_spinpoly.core.representation.sector import Configuration, Sector, fermi_levels
from sage_spinpoly.families.conjectures.implication import Dense
from sage_spinpoly.families.conjectures.unrelaxed.clash_search import Clash, without_clashes
from sage_spinpoly.families.conjectures.unrelaxed.even_configurations import (
    Group,
    even_pools,
    falls,
)
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Superposition, with_a_hole
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace

# The most pairs of a state and a configuration in the searches that are tried in turn.
_SIZES = (40, 150, 600)
# In floating point, a smaller excess than this cannot be told from equality.
_LEAST_EXCESS = 2e-9

#: The number of a state, and some configurations in it.
Choice = tuple[int, Group]


def windows(sector: Sector) -> list[ActiveSpace]:
    """Return ever larger sets of orbitals around the Fermi levels. The last has them all."""
    first, last = fermi_levels(sector)[0], fermi_levels(sector)[-1]
    reaches = (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 30, sector.d)
    spaces = (ActiveSpace(sector, max(first - k, 0), max(sector.d - last - k, 0)) for k in reaches)
    return list(dict.fromkeys(spaces))


def lineup(sector: Sector, eta: Mapping[int, Rational], weights: Weights) -> Superposition:
    """Return the best states for the left side with the drops ``eta``: one configuration each."""
    weights = tuple(w for w in weights if w)
    best = best_states(sector, eta, len(weights))
    states = tuple(((configuration(sector, moves), QQ(1)),) for _, moves in best)
    return Superposition(sector, weights, states)


def rotations(sector: Sector, ends: Sequence[int]) -> Superposition:
    """
    Return a pure state that has equal occupations within each block of orbitals.

    The blocks end at ``ends``. Its configurations are the highest weight, with each block shifted
    round. Two of them may differ by the move of one particle, so the caller must recheck it.
    """
    top = sector.highest_weight()
    blocks = [top[a:b] for a, b in pairwise(sorted({0, *ends, sector.d}))]
    sizes = {len(block) for block in blocks if block[0] != block[-1]}
    times = sorted({QQ(0), QQ(1)} | {QQ((k, size)) for size in sizes for k in range(size)})
    terms = []
    for start, end in pairwise(times):
        turns = (int((start * len(block)).floor()) for block in blocks)
        n = tuple(x for k, block in zip(turns, blocks, strict=True) for x in block[k:] + block[:k])
        terms.append((n, end - start))
    return Superposition(sector, (QQ(1),), (tuple(terms),))


def _pools(sector: Sector, claim: Dense) -> Iterator[list[Configuration]]:
    """Yield all configurations of the largest window for each size, and then a sample of all."""
    r = len(claim.levels)
    pools: dict[int, list[Configuration]] = {}
    for space in windows(sector):
        listed = list(islice(configurations(space.sector), _SIZES[-1] // r + 1))
        size = next((size for size in _SIZES if len(listed) * r <= size), None)
        if size is None:
            yield from pools.values()
            smallest = next(iter(pools.values()), [sector.highest_weight()])
            yield list(dict.fromkeys([*smallest, *_sample(sector, claim, _SIZES[-1] // r)]))
            return
        pools[size] = [tuple(map(int, space.occupations(n))) for n in listed]
    yield from pools.values()


def _sample(sector: Sector, claim: Dense, count: int) -> Iterator[Configuration]:
    """Yield random configurations of all orbitals. They are the same in each run."""
    # The particles are spread at least as far as an orbital whose coefficient is above the next.
    reaches = [*falls(claim), sector.d]
    random = Random(0)
    for _ in range(count):
        n, full = list(sector.highest_weight()), random.randint(0, fermi_levels(sector)[-1] - 1)
        # Moves from a fuller orbital to an emptier one never leave the sector.
        for _ in range(random.randrange(sector.d)):
            i, k = random.sample(range(sector.d), 2)
            moved = random.randint(0, max(n[i] - n[k], 0) // 2) * random.randrange(2)
            n[i], n[k] = n[i] - moved, n[k] + moved
        n.sort(reverse=True)
        shuffled = slice(full, max(random.choice(reaches), full))
        n[shuffled] = random.sample(n[shuffled], len(n[shuffled]))
        yield tuple(n)


def _mean(group: Group) -> Sequence[Exact]:
    if len(group) == 1:
        return group[0]
    return [QQ((sum(column), len(group))) for column in zip(*group, strict=True)]


def _program(
    claim: Dense, weights: Weights | None, choices: Sequence[Choice]
) -> tuple[list[Exact], list[list[Exact]]]:
    """
    Return the objective and the rows of a linear program, as ``exact_optimum`` takes them.

    Its variables are the shares of the choices in the ensemble, and it maximises the excess.
    """
    means = [(j, _mean(group)) for j, group in choices]
    excess: list[Exact] = [
        sum(a * x for a, x in zip(claim.coefficients, n, strict=True)) - claim.levels[j]
        for j, n in means
    ]
    # The occupations decrease.
    rises = zip(*([b - a for a, b in pairwise(n)] for _, n in means), strict=True)
    rows: list[list[Exact]] = [[*row, 0] for row in rises if any(rise > 0 for rise in row)]
    in_state = [[int(j == k) for k, _ in choices] for j in range(len(claim.levels))]
    equations: list[list[Exact]]
    if weights:
        equations = [[*row, w] for row, w in zip(in_state, weights, strict=True)]
    else:  # the weights sum to 1, and decrease
        equations = [[1] * (len(choices) + 1)]
        for upper, lower in pairwise(in_state):
            rows.append([*(b - a for a, b in zip(upper, lower, strict=True)), 0])
    return excess, [*rows, *equations, *([-a for a in row] for row in equations)]


def _clashes(sector: Sector, choices: Sequence[Choice]) -> list[Clash]:
    """Return the sets of choices that cannot all be made."""
    by_configuration: dict[Configuration, list[int]] = defaultdict(list)
    by_hole: dict[tuple[int, Configuration], list[int]] = defaultdict(list)
    for k, (state, group) in enumerate(choices):
        for n in group:
            by_configuration[n].append(k)
            for rest in with_a_hole(n):
                by_hole[state, rest].append(k)
    # Two configurations of one state must not differ by the move of one particle.
    clashes = [Clash(tuple(members), 1) for members in by_hole.values() if len(members) > 1]
    # A configuration can serve as many states as it has orthonormal states of its own.
    top = sector.highest_weight()
    for n, members in by_configuration.items():
        if len(members) > 1 and (room := kostka(top, n)) < len(members):
            clashes.append(Clash(tuple(members), room))
    return list(dict.fromkeys(clashes))


def _proposed(
    sector: Sector, claim: Dense, weights: Weights | None, choices: list[Choice], strictly: bool
) -> list[Choice]:
    """Return choices that go together, and that seem to reach the right side."""
    excess, rows = _program(claim, weights, choices)
    scale = max(abs(QQ(x)) for x in excess) or 1
    gain, table = np.array([QQ(x) / scale for x in excess], float), np.array(rows, float)
    goal = _LEAST_EXCESS if strictly else 0.0
    return [choices[k] for k in without_clashes(gain, table, _clashes(sector, choices), goal)]


def superpositions(
    sector: Sector, claim: Dense, weights: Weights | None, strictly: bool, evenly: bool = False
) -> Iterator[Superposition]:
    """
    Yield ensembles that may meet ``claim``, or with ``strictly`` break it.

    With ``evenly`` they have long runs of equal occupations. They come from ever larger pools of
    configurations, since a small pool is searched quickly and gives short states.
    """
    r = len(claim.levels)
    pools = ([(n,) for n in pool] for pool in _pools(sector, claim))
    for pool in even_pools(sector, claim, _SIZES[-1] // r) if evenly else pools:
        choices = [(j, group) for j in range(r) if not weights or weights[j] for group in pool]
        if not choices or not (chosen := _proposed(sector, claim, weights, choices, strictly)):
            continue
        try:
            amounts = exact_optimum(*_program(claim, weights, chosen))
        except ValueError:  # the choice was possible only within rounding
            continue
        parts = [(k, n, p / len(g)) for (k, g), p in zip(chosen, amounts, strict=True) for n in g]
        states = [[(n, p) for k, n, p in parts if p and k == j] for j in range(r)]
        shares = [(QQ(sum(p for _, p in state)), state) for state in states if state]
        terms = tuple(tuple((n, p / w) for n, p in state) for w, state in shares)
        yield Superposition(sector, tuple(w for w, _ in shares), terms)
