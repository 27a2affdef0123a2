"""Which program wrote a log, and the runs in it."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

from sage_spinpoly.checking.readers.cells import split_rows
from sage_spinpoly.checking.readers.labelled_lists import labelled_list
from sage_spinpoly.checking.readers.logs.casscf import Log, LoggedRun
from sage_spinpoly.checking.readers.logs.molcas import Molcas
from sage_spinpoly.checking.readers.logs.molcas_h5 import read_h5
from sage_spinpoly.checking.readers.logs.molpro import Molpro
from sage_spinpoly.checking.readers.logs.orca import Orca
from sage_spinpoly.checking.readers.logs.psi4 import Psi4
from sage_spinpoly.checking.readers.logs.pyscf_log import PySCF
from sage_spinpoly.checking.readers.logs.scanner import LINE, runs
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.text_encoding import Stream

_READ: tuple[type[LoggedRun], ...] = (Molcas, Orca, Molpro, Psi4, PySCF)
_OTHERS = {
    "Gaussian": "Entering Gaussian System",
    "Q-Chem": "Welcome to Q-Chem",
    "GAMESS": "GAMESS VERSION",
    "NWChem": "Northwest Computational Chemistry Package",
}
_QUIET_PYSCF = re.compile(rf"{LINE}(converged SCF energy|CASSCF energy|CASCI E) = ")


def _found(kind: type[LoggedRun], stream: Stream) -> Iterator[LoggedRun]:
    run, log = None, Log(stream.head)
    for run in runs(kind, stream.blocks(), log):
        yield run
    if run is None and log.unread:
        raise InputError(f"{log.unread} Pass a Molden file of its natural orbitals.")
    if run is None:
        raise InputError(
            f"This log of {kind.program} holds no CASSCF calculation: it is of another method, or "
            "is cut short. For another method, pass a Molden file of its natural orbitals."
        )


def _has_one_list(stream: Stream) -> bool:
    """Return whether this is a short log of another method, with one labelled list in it."""
    if not stream.short or re.search("(RAS|CAS|MC|DMRG)SCF|CASCI", stream.head, re.IGNORECASE):
        return False
    try:
        return bool(labelled_list([row for row in split_rows(stream.head) if not row.comment]))
    except InputError:
        return False


def log_runs(stream: Stream) -> Iterator[LoggedRun] | None:
    """Return the runs of a log, or ``None`` if it is none. Other programs' logs are refused."""
    if stream.start.startswith(b"\x89HDF"):
        return iter(
            [read_h5(stream.file if stream.file.seekable() else io.BytesIO(stream.whole()))]
        )
    head = f"\n{stream.head}"
    marks = {kind: re.search(f"{LINE}(?:{kind.banner}|{kind.begins})", head) for kind in _READ}
    if places := {kind: mark.start() for kind, mark in marks.items() if mark}:
        kind = min(places, key=places.__getitem__)
        # Only these two list occupations for other methods too. Such a log is read as plain text.
        if kind in (Molcas, PySCF) and _has_one_list(stream):
            return None
        return _found(kind, stream)
    for program, mark in _OTHERS.items():
        if mark in head:
            raise InputError(
                f"This is a log of {program}, and those are not read. Pass its Molden or fchk "
                "file, or copy one list of natural occupations from it."
            )
    if _QUIET_PYSCF.search(head) and "Natural occ" not in head:
        raise InputError(f"This log of PySCF holds no occupations. {PySCF.advice}")
    return None
