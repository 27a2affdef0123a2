"""``check_file`` and ``check_files``: from a path to a report, or to a table of reports."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, cast, overload

from sage_spinpoly.checking.check_table import AnyReport, CheckRow, CheckTable
from sage_spinpoly.checking.file_defaults import for_average, for_root
from sage_spinpoly.checking.readers.calculation import Calculation
from sage_spinpoly.checking.readers.formats import last_calculation, read_calculations
from sage_spinpoly.checking.readers.reading_options import ReadKeywords
from sage_spinpoly.checking.request import OPTIONS, Request, request
from sage_spinpoly.checking.sector_check import check_occupations
from sage_spinpoly.core.aliases import FilePath, Number, Numbers
from sage_spinpoly.core.errors import InputError, SpinpolyError, notify
from sage_spinpoly.core.representation.irreps import Label, Labels
from sage_spinpoly.core.text_encoding import source_name

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.checking.possible_irreps import PossibleIrreps
    from sage_spinpoly.relaxed.membership.check_report import CheckReport
    from sage_spinpoly.relaxed.membership.report import Membership
    from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership

_ROOTS_ONLY = "Each root is checked alone, since the log lacks the occupations of their average."


class _CheckKeywords(ReadKeywords, total=False):
    """The keywords of :func:`check_file` that do not decide the type of its result."""

    particles: str | None
    shape: Numbers | None
    errors: Number | Numbers | None
    sigmas: Number | None
    group: str | None


class _TableKeywords(_CheckKeywords, total=False):
    """All keywords that :func:`check_files` shares with :func:`check_file`."""

    N: Number | None
    d: Number | None
    tolerance: Number | None
    relaxed: bool
    symmetry: bool
    orbsym: Labels | None
    irrep: Label | Labels | None


def for_reading(asked: Request, options: ReadKeywords) -> Request:
    """Return the request, without hints at a conversion of the numbers if ``options`` make one."""
    if options.get("spin_orbitals") and not asked.electrons:
        raise InputError("--spin-orbitals adds the two spins of electrons. Leave it out.")
    converted = options.get("scale") is not None or options.get("spin_orbitals")
    return replace(asked, hints=not converted)


def _row(name: str, calculation: Calculation, asked: Request, number: int | None) -> CheckRow:
    """Check the average, or the root with this number."""
    root = None if number is None else calculation.roots[number]
    x, label = (root.occupations, root.label) if root else (calculation.occupations, None)
    try:
        if x is None:
            raise InputError(f"There are no occupations in {calculation.source}.")
        if calculation.occupations is None and len(calculation.roots) > 1:
            x = replace(x, notes=(*x.notes, _ROOTS_ONLY))
        if number is None:
            own = for_average(asked, calculation)
        else:
            own = for_root(asked, calculation, number)
        return CheckRow(name, calculation.line, label, check_occupations(x, own))
    except SpinpolyError as error:
        return CheckRow(name, calculation.line, label, None, str(error))


def _rows(name: str, calculation: Calculation, asked: Request, roots: bool) -> list[CheckRow]:
    """Return the row of the average, and those of the roots if they are wanted or all there is."""
    if calculation.refusal:
        return [CheckRow(name, calculation.line, None, None, calculation.refusal)]
    numbers = [k for k, root in enumerate(calculation.roots) if root.occupations is not None]
    if calculation.occupations is None and numbers:
        if len(asked.w) > 1:
            notify(f"The weights are not used. {_ROOTS_ONLY}")
        return [_row(name, calculation, asked, k) for k in numbers]
    rows = [_row(name, calculation, asked, None)]
    if roots and len(calculation.roots) > 1:
        quiet = replace(asked, notices=False)
        rows += [_row(name, calculation, quiet, k) for k in numbers]
    return rows


def report_on(name: str, calculation: Calculation, asked: Request) -> AnyReport | CheckTable:
    """Check the average of a calculation, or else each of its roots."""
    if calculation.occupations is not None:
        return check_occupations(calculation.occupations, for_average(asked, calculation))
    rows = tuple(_rows(name, calculation, asked, roots=True))
    for row in rows:
        if row.report is None:
            raise InputError(row.error)
    return rows[0].report if len(rows) == 1 and rows[0].report is not None else CheckTable(rows)


def table_of(
    paths: Iterable[FilePath], asked: Request, every: bool, options: ReadKeywords
) -> CheckTable:
    """Check the last calculation of each file, or ``every`` calculation and root."""
    rows: list[CheckRow] = []
    for path in paths:
        name = source_name(path)
        try:
            found: Iterable[Calculation]
            if every:
                found = read_calculations(path, asked.stated, **options)
            else:
                found = [last_calculation(path, asked.stated, **options)]
            for calculation in found:
                rows += _rows(name, calculation, asked, roots=every)
        except SpinpolyError as error:
            rows.append(CheckRow(name, None, None, None, str(error)))
    if not rows:
        raise InputError("There are no files to check.")
    return CheckTable(tuple(rows))


# The overloads leave out the table for a log that has only its roots, such as that of Psi4. It
# depends on the file, and as part of each type it would make every use of a report an error.
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: Literal[True] = ...,
    symmetry: bool = ...,
    orbsym: None = ...,
    irrep: Label | Labels | None = ...,
    **options: Unpack[_CheckKeywords],
) -> Membership: ...
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: Literal[True] = ...,
    symmetry: bool = ...,
    orbsym: Labels,
    irrep: Label | Labels,
    **options: Unpack[_CheckKeywords],
) -> Membership: ...
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: Literal[True] = ...,
    symmetry: Literal[False] = ...,
    orbsym: Labels,
    irrep: None = ...,
    **options: Unpack[_CheckKeywords],
) -> PossibleIrreps: ...
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: Literal[False],
    symmetry: bool = ...,
    orbsym: None = ...,
    irrep: None = ...,
    **options: Unpack[_CheckKeywords],
) -> UnrelaxedMembership: ...
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: bool = ...,
    symmetry: bool = ...,
    orbsym: None = ...,
    irrep: Label | Labels | None = ...,
    **options: Unpack[_CheckKeywords],
) -> CheckReport: ...
@overload
def check_file(
    path: FilePath,
    S: Number | Numbers | None = ...,
    w: Numbers | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    tolerance: Number | None = ...,
    *,
    relaxed: bool = ...,
    symmetry: bool = ...,
    orbsym: Labels | None = ...,
    irrep: Label | Labels | None = ...,
    **options: Unpack[_CheckKeywords],
) -> AnyReport: ...
def check_file(
    path: FilePath,
    S: Number | Numbers | None = None,
    w: Numbers | None = None,
    N: Number | None = None,
    d: Number | None = None,
    tolerance: Number | None = None,
    *,
    particles: str | None = None,
    shape: Numbers | None = None,
    relaxed: bool = True,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
    symmetry: bool = False,
    group: str | None = None,
    orbsym: Labels | None = None,
    irrep: Label | Labels | None = None,
    **options: Unpack[ReadKeywords],
) -> AnyReport | CheckTable:
    r"""
    Report whether the occupations in a file are possible for the spin ``S`` and weights ``w``.

    The log of a CASSCF run states both, and its last calculation is checked. An argument overrides
    the log, with a notice. If a log has the occupations of each root but not of their average, the
    result is a :class:`CheckTable` with one row for each root. To get a table for any file,
    use :func:`check_files`.

    INPUT:

    - ``S`` -- one spin, or one for each weight
    - ``w`` -- the weights. The default for a file without them is a pure state.
    - ``N``, ``d`` -- the defaults are the sum of the occupations and their number. A larger ``d``
      adds empty orbitals.
    - ``tolerance`` -- the default is the rounding of the file
    - ``particles``, ``shape`` -- ``"bosons"``, ``"fermions"`` or a Young diagram, in place of ``S``
    - ``relaxed`` -- ``False`` allows only ensembles with these very weights, and not more even ones
    - ``errors`` -- one error bar for all numbers, or one for each in the order of the file. For a
      1RDM, they go with the decreasing eigenvalues. The default is those of the file.
    - ``sigmas`` -- how many error bars each occupation may be off. The default is 3.
    - ``symmetry`` -- whether to take the irreps from the file. A log has those of the orbitals
      and of the roots. A Molden or INPORB file has those of the orbitals, and needs ``irrep``.
    - ``group``, ``orbsym``, ``irrep`` -- the group, the irrep of each orbital in the order of the
      file, and that of the states or one for each weight. Without ``irrep``, the result lists
      the possible ``irreps``.
    - ``options`` -- those of :func:`read_occupations`

    EXAMPLES::

        sage: from sage_spinpoly import check_file
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("1.98 1.97 0.03 0.02")
        sage: check_file(path, S=0).representable
        True
        sage: report = check_file(path, S=0, w=[1/2, 1/2])
        sage: report.representable, report.causes[0].kind
        (False, 'one root')
    """
    asked = request(
        S,
        w,
        N,
        d,
        tolerance,
        particles,
        shape,
        relaxed,
        errors=errors,
        sigmas=sigmas,
        symmetry=symmetry,
        group=group,
        orbsym=orbsym,
        irrep=irrep,
    )
    calculation = last_calculation(path, asked.stated, **options)
    return report_on(source_name(path), calculation, for_reading(asked, options))


def check_files(
    paths: FilePath | Iterable[FilePath],
    S: Number | Numbers | None = None,
    w: Numbers | None = None,
    *,
    all: bool = False,
    **options: Unpack[_TableKeywords],
) -> CheckTable:
    r"""
    Return one table for several files. One that cannot be checked is a row with the cause.

    With ``all``, each calculation of a log and each of its roots has a row. The other arguments
    are those of :func:`check_file`.

    EXAMPLES::

        sage: from sage_spinpoly import check_files
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("1.98 1.47 0.53 0.02")
        sage: [row.verdict for row in check_files([path, "missing.txt"], S=0, w=[1, 1])]
        ['yes', 'error']
    """
    others: dict[str, Any] = dict(options)
    asked = request(S, w, **{name: others.pop(name) for name in OPTIONS if name in others})
    reading = cast("ReadKeywords", others)
    listed = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    return table_of(listed, for_reading(asked, reading), all, reading)
