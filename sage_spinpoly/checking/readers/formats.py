"""The calculations in a file of any supported format, which is recognised by its content."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sage_spinpoly.checking.readers.aim import WFN_HEADER, read_wfn, read_wfx
from sage_spinpoly.checking.readers.calculation import Calculation
from sage_spinpoly.checking.readers.fchk import read_fchk
from sage_spinpoly.checking.readers.inporb import read_inporb
from sage_spinpoly.checking.readers.json_and_numpy import parse_json, read_json, read_npy
from sage_spinpoly.checking.readers.list_context import is_prose, unknown_log
from sage_spinpoly.checking.readers.logs.casscf import LoggedRun
from sage_spinpoly.checking.readers.logs.molcas import Molcas
from sage_spinpoly.checking.readers.logs.programs import log_runs
from sage_spinpoly.checking.readers.logs.pyscf_log import PySCF
from sage_spinpoly.checking.readers.logs.scanner import LINE
from sage_spinpoly.checking.readers.molden import read_molden
from sage_spinpoly.checking.readers.occupations import Occupations, to_occupations
from sage_spinpoly.checking.readers.reading import Reading
from sage_spinpoly.checking.readers.reading_options import ReadingOptions, from_program, with_irreps
from sage_spinpoly.checking.readers.table import MAX_TABLE_CHARACTERS, TOO_LONG, Choice, read_table
from sage_spinpoly.core.aliases import FilePath, Number, Numbers, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import format_count, limits_lifted, refusal
from sage_spinpoly.core.representation.irreps import Labels
from sage_spinpoly.core.text_encoding import Stream, check_text, decode, opened, source_name

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.checking.readers.reading_options import ReadKeywords

# Every format shows itself within this many characters.
_HEAD = 20_000
# Prose of more bytes is not searched for a list.
_LONGEST_UNKNOWN_LOG = 2**21
_FENCE = re.compile(r"\A\s*```.*|```\s*\Z")
_PROGRAM_FORMATS = (
    (re.compile(r"^[ \t]*\[(molden format|atoms|gto|mo)\]", re.M | re.I), read_molden),
    (re.compile(r"^[ \t]*#INPORB", re.M), read_inporb),
    (WFN_HEADER, read_wfn),
    (re.compile(r"^[ \t]*<(keywords|number of nuclei)>", re.M | re.I), read_wfx),
)
_FCHK = re.compile(r"^(Number of \w+|Charge|Multiplicity)[ \t]+I[ \t]+-?\d+[ \t]*$", re.M)
# These programs list all occupied orbitals, also after a method other than CASSCF.
_ALL_ORBITALS = re.compile(f"{LINE}(?:{Molcas.banner}|{PySCF.banner})")
_OTHER_FORMATS = {
    r"[&$]FCI\b": "an FCIDUMP, which holds integrals. `spinpoly ensemble` solves it",
    r"^\$MKL": "a Molekel file. Convert it with orca_2mkl -molden",
    r"^Wfntype=": "an mwfn file. Let Multiwfn export a Molden file",
    r"\A\s*\d+[ \t]*\n.*\n[ \t]*[A-Z][a-z]?([ \t]+-?\d+\.\d+){3}[ \t]*$": (
        "a geometry, which holds no occupations. Pass the Molden or fchk file of the calculation"
    ),
}


def _refuse_other_formats(text: str) -> None:
    for pattern, kind in _OTHER_FORMATS.items():
        if re.search(pattern, text[:_HEAD], re.MULTILINE):
            raise InputError(f"This is {kind}.")


def _uncommented(text: str) -> str:
    """Empty the comment lines, which may precede JSON. All lines keep their numbers."""
    return re.sub(r"(?m)^[ \t]*(//|#).*", "", text)


def _plain(text: str, name: str, choice: Choice) -> Reading:
    """Read JSON, or else a list or a table."""
    _refuse_other_formats(text)
    bare = _uncommented(text)
    if bare.lstrip().startswith(("[", "{")):
        try:
            return read_json(parse_json(bare), name, choice)
        except json.JSONDecodeError as error:
            # Lists that NumPy, Sage or Mathematica print look like JSON, but have no keys.
            if re.search(r"[\"']\s*:", text):
                raise InputError(
                    f"This is not valid JSON: {error.msg} in line {error.lineno}, column "
                    f"{error.colno}. Mend it there."
                ) from None
    lists_all_orbitals = _ALL_ORBITALS.search(f"\n{text[:_HEAD]}") is not None
    return read_table(text, name, choice._replace(whole=lists_all_orbitals))


def _program_format(head: str) -> Callable[[str, str], Reading] | None:
    """Return the reader of the Molden, INPORB, wfn or wfx file that begins with ``head``."""
    return next((read for mark, read in _PROGRAM_FORMATS if mark.search(head[:_HEAD])), None)


def _recognised(content: str | bytes, name: str, choice: Choice, density: str | None) -> Reading:
    """Read ``content``. Formats with a mark come first, since any text can pass for a table."""
    text = _FENCE.sub("", content) if isinstance(content, str) else ""
    is_fchk, program = _FCHK.search(text[:_HEAD]), _program_format(text)
    if density is not None and not is_fchk:
        raise InputError("--density chooses among the densities of an fchk file, and this is none.")
    if (is_fchk or program) and (choice.column, choice.error_column) != (None, None):
        option = "--error-column" if choice.column is None else "--column"
        raise InputError(
            f"{option} is for tables and JSON. This file marks its occupations itself."
        )
    if isinstance(content, bytes):
        return read_npy(content, name, choice)
    if is_fchk:
        return read_fchk(text, name, density)
    return program(text, name) if program else _plain(text, name, choice)


@contextmanager
def _named(name: str) -> Iterator[None]:
    """Begin each message with the name of the file."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error


def _plain_bytes(stream: Stream, choice: Choice) -> bytes:
    """Return the bytes of a long file that may be a table or JSON. Refuse any other at once."""
    check_text(stream.start, stream.name)
    with _named(stream.name):
        _refuse_other_formats(stream.head)
        bracketed = _uncommented(stream.head).lstrip().startswith(("[", "{"))
        if choice.column is None and not bracketed and is_prose(stream.head):
            if (data := stream.up_to(_LONGEST_UNKNOWN_LOG)) is None:
                raise unknown_log()
            return data
        most = MAX_TABLE_CHARACTERS * stream.width
        if (data := stream.whole() if limits_lifted() else stream.up_to(most)) is None:
            size = f"The text has more than {format_count(MAX_TABLE_CHARACTERS)} characters"
            raise refusal(size, TOO_LONG)
    return data


def _reading(stream: Stream, choice: Choice, density: str | None = None) -> Reading:
    is_array = stream.start.startswith(b"\x93NUMPY")
    marked = is_array or _program_format(stream.head) or _FCHK.search(stream.head[:_HEAD])
    data = stream.whole() if stream.short or marked else _plain_bytes(stream, choice)
    content = data if is_array else decode(data, stream.name)
    with _named(stream.name):
        return _recognised(content, stream.name, choice, density)


def _overlap(overlap: FilePath | Rows | None) -> Rows | None:
    """Return the matrix in the file ``overlap``, or ``overlap`` itself if it is no path."""
    if not isinstance(overlap, (str, os.PathLike)):
        return overlap
    with opened(overlap) as stream:
        matrix = _reading(stream, Choice()).numbers
    if not isinstance(matrix, np.ndarray) or matrix.ndim != 2:
        raise InputError(f"{source_name(overlap)} holds no square matrix, as an overlap would be.")
    return matrix


def _symmetry_refusal(reading: Reading, x: Occupations) -> str | None:
    """Say why the orbitals of a file that is no log have no irreps, and how to give them."""
    if x.symmetry is not None:
        return None
    cause = reading.symmetry_refusal or "They are not stated there in a form that is read."
    way_out = "Pass them with --group, --orbsym and --irrep, in place of --symmetry."
    if x.places is None and not isinstance(reading.numbers, np.ndarray):
        # These are eigenvalues that were computed here, in an order that the user cannot know.
        way_out = "List the occupations with --occupations, and their irreps with --orbsym."
    return f"The group and the irreps are not known from {reading.source}. {cause} {way_out}"


def _contents(
    path: FilePath,
    stated: ReadingOptions | None,
    *,
    column: str | int | None = None,
    density: str | None = None,
    overlap: FilePath | Rows | None = None,
    scale: Number | None = None,
    spin_orbitals: bool = False,
    error_column: str | int | None = None,
) -> Iterator[LoggedRun | Calculation]:
    """
    Yield the runs of a log, or the one calculation of any other file.

    A run is only the lines that were gathered. Turning it into a calculation takes longer, and is
    left to the caller, who may need just the last of thousands.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"A path is needed, not {type(path).__name__}. For numbers, use P.check.")
    with opened(path) as stream:
        with _named(stream.name):
            if not _program_format(stream.head) and (runs := log_runs(stream)):
                options = column, density, overlap, scale, error_column
                if spin_orbitals or any(option is not None for option in options):
                    raise InputError("A log marks its occupations itself. Read it without options.")
                yield from runs
                return
        chosen, bars = (None if name is None else str(name) for name in (column, error_column))
        reading = _reading(stream, Choice(chosen, bars, stated.noise() if stated else 0), density)
    matrix = _overlap(overlap)
    with _named(stream.name):
        occupations = to_occupations(reading, matrix, scale, spin_orbitals, stated)
    refusal = _symmetry_refusal(reading, occupations)
    yield Calculation(stream.name, occupations, symmetry_refusal=refusal)


def _calculation(run: LoggedRun, name: str, stated: ReadingOptions | None) -> Calculation:
    """Return a run of a log, with what the user states about its occupations."""
    found = run.calculation(name)
    if stated is None or found.refusal:
        return found

    def own(x: Occupations | None) -> Occupations | None:
        return None if x is None else from_program(x, stated)

    try:
        roots = tuple(replace(root, occupations=own(root.occupations)) for root in found.roots)
        return replace(found, occupations=own(found.occupations), roots=roots)
    except InputError as error:
        return replace(found, occupations=None, refusal=f"In {found.source}: {error}")


def read_calculations(
    path: FilePath, stated: ReadingOptions | None = None, **options: Unpack[ReadKeywords]
) -> Iterator[Calculation]:
    """Yield the calculations of a file. ``options`` are those of :func:`read_occupations`."""
    for found in _contents(path, stated, **options):
        if isinstance(found, LoggedRun):
            yield _calculation(found, source_name(path), stated)
        else:
            yield found


def _can_be_checked(found: Calculation, stated: ReadingOptions | None) -> bool:
    if stated is not None and stated.symmetry and found.symmetry_refusal:
        return False
    return not found.refusal


def last_calculation(
    path: FilePath, stated: ReadingOptions | None = None, **options: Unpack[ReadKeywords]
) -> Calculation:
    """Return the last finished calculation of a file, or raise its refusal."""
    last: LoggedRun | None = None
    cut: LoggedRun | None = None  # an unfinished run after the last finished one
    count, earlier_one_works = 0, False
    for found in _contents(path, stated, **options):
        if isinstance(found, Calculation):
            return found
        if not found.finished:
            cut = found
            continue
        if last and not earlier_one_works:
            earlier = _calculation(last, source_name(path), stated)
            earlier_one_works = _can_be_checked(earlier, stated)
        last, cut, count = found, None, count + 1
    if last and cut:
        fate = "ends with an error" if cut.failed else "is cut short"
        last.notes.append(f"A later calculation, from line {cut.line} on, {fate}.")
    if last and count > 1:
        last.notes.append(f"It is the last of {count} finished calculations in the log.")
    run = last or cut
    assert run is not None  # a log without runs is refused
    run.last = True
    calculation = _calculation(run, source_name(path), stated)
    if calculation.refusal and earlier_one_works:
        raise InputError(f"{calculation.refusal} spinpoly check --all checks the earlier ones.")
    if calculation.refusal:
        raise InputError(calculation.refusal)
    return calculation


def read_occupations(
    path: FilePath,
    *,
    column: str | int | None = None,
    density: str | None = None,
    overlap: FilePath | Rows | None = None,
    scale: Number | None = None,
    spin_orbitals: bool = False,
    errors: Number | Numbers | None = None,
    error_column: str | int | None = None,
    sigmas: Number | None = None,
    tolerance: Number | None = None,
    group: str | None = None,
    orbsym: Labels | None = None,
) -> Occupations:
    r"""
    Return the spin-traced natural occupations in a file. ``"-"`` is standard input.

    The file is a list, a table or a 1RDM as text, JSON or ``.npy``, or it is a Molden, fchk, wfn,
    wfx or INPORB file. Of a CASSCF log, the active space of the last finished calculation is read.
    Messages name the options as the command does: ``--scale`` is ``scale``.

    INPUT:

    - ``column`` -- the name or number (from 1) of a table's column, ``"all"``, or a key of JSON
    - ``density`` -- which total density of an fchk file to read, such as ``"SCF"``
    - ``overlap`` -- the overlap matrix of the basis of a 1RDM, or the path of its file
    - ``scale`` -- a factor for every occupation: 2 if the file has one spin of a closed shell
    - ``spin_orbitals`` -- whether the occupations belong to spin orbitals, in equal pairs
    - ``errors`` -- one error bar for all numbers, or one for each in the order of the file. The
      default is those that the file has.
    - ``error_column`` -- the column or the key of the error bars, if its name does not show it
    - ``sigmas`` -- how many error bars each number may be off. The default is 3.
    - ``tolerance`` -- how far each occupation may be off, in place of the rounding of the file
    - ``group``, ``orbsym`` -- the irrep of each number of a list, or of each row of a 1RDM

    EXAMPLES::

        sage: from sage_spinpoly import read_occupations
        sage: path = tmp_filename(ext=".csv")
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("orbital;energy;occupation\n1;-0,58;1,97\n2;0,67;0,03\n")
        sage: list(read_occupations(path))
        [1.97, 0.03]
    """
    stated = ReadingOptions.of(errors, sigmas, tolerance, group, orbsym)
    calculation = last_calculation(
        path,
        column=column,
        density=density,
        overlap=overlap,
        scale=scale,
        spin_orbitals=spin_orbitals,
        error_column=error_column,
        stated=stated,
    )
    if calculation.occupations is None:
        raise InputError(
            f"Only the occupations of each root are printed for {calculation.source}, and those "
            "of the average do not follow from them. `spinpoly check` checks the roots."
        )
    x = calculation.occupations
    if stated.orbitals and x.symmetry is None:
        x = with_irreps(x, stated.orbitals)
    return x if stated.tolerance is None else replace(x, tolerance=stated.tolerance)
