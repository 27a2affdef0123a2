"""Lists of lineups and of vertices, as text, LaTeX, CSV and JSON."""

from __future__ import annotations

from collections.abc import Iterable

from sage_spinpoly.core.aliases import Document, Linear, Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.linear_system import csv_text
from sage_spinpoly.core.polytope.sector_and_weights import problem_keys, problem_label
from sage_spinpoly.core.polytope.weights import symbolic_weights
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.representation.sector import Configuration
from sage_spinpoly.core.result import json_text
from sage_spinpoly.families.family import ConstraintFamily
from sage_spinpoly.output.hasse_lineup import separator
from sage_spinpoly.relaxed.hulls.orbits import vertices
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk, SparseLineup, dense_lineup, vertex
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope
from sage_spinpoly.relaxed.polytope.row_writer import Memo

#: The most numbers in one listing.
MAX_ENTRIES = 200_000_000


def _watched(walk: LineupWalk, entries_each: int) -> Iterable[SparseLineup]:
    """Return the lineups, with a progress bar if they are many. Refuse too long a listing."""
    count = walk.checked_count()
    check_limit(count * entries_each, MAX_ENTRIES, "The list has about {} numbers", "Lower r or d")
    shown = count > 20_000
    return with_progress(walk.excitations(), shown, total=round(count), unit=" lineups")


def _written(
    problem: LineupWalk | BasePolytope, caption: str, lines: Iterable[str], format: str
) -> str:
    caption = f"{problem_label(problem.sector, problem.r, problem.weights)}: {caption}"
    if format == "latex":
        return notation.latex_document(caption, lines, problem.sector.symmetry is not None)
    return "\n".join([f"# {caption}", *lines])


def lineup_listing(walk: LineupWalk, format: str) -> str:
    """Return all lineups, each configuration as its occupations."""
    sector = walk.sector
    watched, between = _watched(walk, walk.r * sector.d), separator(sector)
    known: dict[Configuration, Configuration] = {}  # few configurations occur, each in many lineups
    lineups = [[known.setdefault(n, n) for n in dense_lineup(sector, l)] for l in watched]
    if format == "json":
        keys = problem_keys(sector, walk.r, walk.weights)
        return json_text({**keys, "lineup_count": len(lineups), "lineups": lineups})
    digits = {n: between.join(map(str, n)) for n in known}
    if format == "csv":
        header = ["lineup", "place", *(f"n{i}" for i in range(1, sector.d + 1))]
        numbered = enumerate(lineups, 1)
        return csv_text(header, ((k, j, *n) for k, l in numbered for j, n in enumerate(l, 1)))
    arrow = r" \to " if format == "latex" else " -> "
    lines = (arrow.join(digits[n] for n in lineup) for lineup in lineups)
    return _written(walk, notation.counted(len(lineups), "lineup"), lines, format)


def _vertex_table(
    problem: LineupWalk | BasePolytope,
    points: Iterable[Vector],
    kind: str,
    keys: Document,
    format: str,
) -> str:
    # Few different entries occur, each in many vertices.
    written: Memo[Linear, str] = Memo(lambda x: notation.polynomial(x, format == "latex"))
    rows = [[written[x] for x in point] for point in points]
    if format == "json":
        head = problem_keys(problem.sector, problem.r, problem.weights)
        return json_text({**head, **keys, "vertices": rows})
    if format == "csv":
        return csv_text([f"l{i}" for i in range(1, problem.sector.d + 1)], rows)
    caption = notation.counted(len(rows), f"{kind}vertex", f"{kind}vertices")
    return _written(problem, caption, (f"({', '.join(row)})" for row in rows), format)


def vertex_listing(walk: LineupWalk, format: str, orbits: bool) -> str:
    """Return the generating vertices, or with ``orbits`` all vertices."""
    if orbits:
        return _vertex_table(walk, vertices(walk), "", {"generating": False}, format)
    sector, weights = walk.sector, walk.weights or symbolic_weights(walk.r)
    points = (vertex(sector, lineup, weights) for lineup in _watched(walk, sector.d))
    return _vertex_table(walk, points, "generating ", {"generating": True}, format)


def unrelaxed_listing(polytope: BasePolytope, format: str, backend: str) -> str:
    """Return the vertices of the polytope of sorted occupations."""
    points, keys = polytope.constraints(backend).vertices(), {"relaxed": False, "generating": False}
    return _vertex_table(polytope, points, "unrelaxed ", keys, format)


def family_with_vertices(family: ConstraintFamily, format: str) -> str:
    """Return a family and its vertices. In text they are comments, so that it can be read back."""
    points = family.generating_vertices()
    if format == "json":
        return json_text({**family.to_dict(), "vertices": [v.to_dict() for v in points]})
    if format == "latex":
        listed = notation.latex_document("generating vertices", (v._latex_() for v in points))
        return f"{family.to_latex()}\nThe generating vertices are\n{listed}"
    return "\n".join([family.to_text(), "# generating vertices", *(f"#   {v}" for v in points)])
