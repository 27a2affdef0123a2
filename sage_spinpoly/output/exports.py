"""A polytope as a file for other programs: cdd and lrs, Normaliz, CSV and LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from sage_spinpoly.core.aliases import FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import check_writable, write_atomically
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import AffineRow
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.output.code_export import language_of
from sage_spinpoly.relaxed.hulls.orbits import permuted, walk_of
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: The most numbers in a file for cdd, lrs or Normaliz.
MAX_NUMBERS = 5_000_000
#: The most lineups of a polytope whose facets or vertices are all written.
MAX_LINEUPS = 20_000

_EXTENSIONS = {".ine": "ine", ".ext": "ext", ".in": "normaliz", ".csv": "csv", ".tex": "latex"}
_INSTEAD = "Export the inequalities of the sorted part (ordered), or the constraints as CSV"


def _check_lineups(polytope: BasePolytope) -> None:
    """Refuse at once if a sample of the lineups shows that the file would be far too large."""
    walk_of(polytope.relaxed()).checked_count(MAX_LINEUPS, _INSTEAD)


def _check_size(rows: int, d: int) -> None:
    what = "The file would have {} numbers or more"
    check_limit(rows * (d + 1), MAX_NUMBERS, what, "Export the constraints as CSV")


def _orbits(rows: Iterable[AffineRow], sector: Sector) -> list[AffineRow]:
    what = f"The file would have {{}} rows of {sector.d + 1} numbers or more"
    return permuted(rows, sector.blocks(), MAX_NUMBERS // (sector.d + 1), what, _INSTEAD)


def _description(polytope: BasePolytope, ordered: bool) -> tuple[list[AffineRow], list[AffineRow]]:
    """Return the inequalities and the equations."""
    d = polytope.sector.d
    _check_size(d, d)
    if not ordered:
        _check_lineups(polytope)
    system = polytope.constraints()
    _check_size(len(system) + d, d)
    rows, equations = system.rows()
    return rows if ordered else _orbits(rows[: len(system)], polytope.sector), equations


def _caption(polytope: BasePolytope, ordered: bool) -> str:
    part = "decreasing occupations" if ordered else "occupations in any order"
    if polytope.sector.symmetry is not None:
        part += " within each irrep"
    kind = "" if polytope.is_relaxed else ", unrelaxed"
    return f"{problem_label(polytope.sector, polytope.r, polytope.weights)}{kind}: {part}"


def _lines(rows: Iterable[AffineRow]) -> list[str]:
    return [" ".join(map(str, row)) for row in rows]


def _cdd(caption: str, header: Sequence[str], rows: Sequence[AffineRow]) -> str:
    size = f"{len(rows)} {len(rows[0])} rational"
    return "\n".join(["spinpoly", f"* {caption}", *header, "begin", size, *_lines(rows), "end"])


def _ine(polytope: BasePolytope, ordered: bool) -> str:
    inequalities, equations = _description(polytope, ordered)
    count = len(equations)
    linear = " ".join(map(str, ["linearity", count, *range(1, count + 1)]))
    return _cdd(_caption(polytope, ordered), ["H-representation", linear], equations + inequalities)


def _ext(polytope: BasePolytope, ordered: bool) -> str:
    rows: Sequence[AffineRow]
    if polytope.is_relaxed or not ordered:
        _check_lineups(polytope)
    if ordered:
        rows = [(1, *v) for v in polytope.constraints().vertices()]
    else:
        corners = walk_of(polytope.relaxed()).generating_vertices()
        rows = _orbits(((1, *v) for v in corners), polytope.sector)
    return _cdd(_caption(polytope, ordered), ["V-representation"], rows)


def _normaliz(polytope: BasePolytope, ordered: bool) -> str:
    def block(name: str, rows: Sequence[AffineRow]) -> list[str]:
        # Normaliz wants integers, and the constant last.
        scaled = [
            [*(a * QQ(b).denominator() for a in rest), QQ(b).numerator()] for b, *rest in rows
        ]
        return [f"{name} {len(rows)}", *_lines(scaled)]

    inequalities, equations = _description(polytope, ordered)
    return "\n".join(
        [
            f"/* {_caption(polytope, ordered)} */",
            f"amb_space {polytope.sector.d}",
            *block("inhom_equations", equations),
            *block("inhom_inequalities", inequalities),
            "SupportHyperplanes",  # without a goal, Normaliz goes on to count lattice points
        ]
    )


_WRITERS: dict[str, Callable[[BasePolytope, bool], str]] = {
    "ine": _ine,
    "ext": _ext,
    "normaliz": _normaliz,
    "csv": lambda polytope, _: polytope.constraints().to_csv(),
    "latex": lambda polytope, _: polytope.constraints().to_latex(),
}


def export_kind(path: FilePath | None, kind: str | None) -> str:
    """Return ``kind``, checked, or else the kind that the extension of ``path`` stands for."""
    if language_of(path, kind):
        raise InputError(
            "C and Fortran are written for all sectors and weights at once, and not for one "
            "polytope. Use export_code(path, r), or `spinpoly export -r R -o FILE`."
        )
    kinds = ", ".join(_WRITERS)
    if kind is None:
        kind = _EXTENSIONS.get(Path(path or "").suffix.lower())
        if kind is None:
            raise InputError(
                f"The kind of export is not known{f' from the name {path}' if path else ''}. "
                f"Use a file that ends in one of {', '.join(_EXTENSIONS)}, "
                f"or give the kind: {kinds}."
            )
    if kind not in _WRITERS:
        raise InputError(f"Unknown kind of export {kind!r}. Use one of {kinds}.")
    return kind


def export_text(polytope: BasePolytope, kind: str, ordered: bool) -> str:
    """Return the content of the file."""
    return _WRITERS[kind](polytope, ordered) + "\n"


def export(polytope: BasePolytope, path: FilePath, kind: str | None, ordered: bool) -> None:
    """Write the file."""
    kind = export_kind(path, kind)
    check_writable(path)
    write_atomically(path, export_text(polytope, kind, ordered))
