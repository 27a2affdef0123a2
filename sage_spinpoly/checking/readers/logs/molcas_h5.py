"""The HDF5 file of the RASSCF module of Molcas 8 and OpenMolcas."""

from __future__ import annotations

from itertools import islice, permutations
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from sage_spinpoly.checking.readers.logs.casscf import AGREEMENT, LoggedRun, LoggedState
from sage_spinpoly.checking.readers.logs.irrep_names import group_of
from sage_spinpoly.checking.readers.logs.molcas import Molcas
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing
from sage_spinpoly.checking.readers.logs.printed_weights import Share
from sage_spinpoly.checking.readers.reading import damaged
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.irreps import Group

#: The most numbers that are read from one array of an HDF5 file.
MAX_HDF5_NUMBERS = 20_000_000
# How many choices of the averaged roots are tried, where the stated ones do not fit.
_CHOICES = 50_000
_CONVERGENCE = (
    "An .h5 file does not show whether the calculation converged, and that of a run which was "
    "stopped can look finished. The log shows both."
)


# h5py ships no types.
_H5File: TypeAlias = Any
_Attributes: TypeAlias = Any


class _Saved(LoggedRun):
    """The run in an HDF5 file. It has no lines, so :func:`_fill` sets its attributes."""

    program, advice = Molcas.program, "Pass the log or the RasOrb file."
    symmetry_advice = "Pass the log."

    def shares(self) -> tuple[Share, ...] | None:
        """Return the weights, which are stored with all their digits."""
        rounded = super().shares()
        return None if rounded is None else tuple(Share(share.weight, QQ(0)) for share in rounded)

    def point_group(self) -> Group:
        """Return the group of the stored names of the irreps."""
        if not self.names:
            raise InputError("It lacks IRREP_LABELS, NBAS or LSYM, which give the irreps.")
        return group_of(self.names)


def _array(file: _H5File, name: str) -> Array:
    check_limit(file[name].size, MAX_HDF5_NUMBERS, f"{name} has {{}} entries", "Pass the log")
    return file[name][()]


def _text(about: _Attributes, name: str) -> str:
    return str(np.ravel(about.get(name, "")).astype(str)[0].strip())


def _square(density: Array, d: int) -> Array:
    """Molcas 8 stores the lower triangle, row by row."""
    if density.ndim == 2:
        return density.reshape(d, d)
    matrix = np.zeros((d, d))
    matrix[np.tril_indices(d)] = density
    return matrix + np.tril(matrix, -1).T


def _followed(shares: dict[int, float], matrices: dict[int, Array], x: Array) -> dict[int, float]:
    """
    Return the weights of the roots whose average has the occupations ``x``.

    The file names its roots before the run begins, and CISELECT may then follow others.
    """
    weights = np.array(list(shares.values()))
    diagonals = {k: np.diag(matrix) for k, matrix in matrices.items()}
    average = sum(weight * matrices[k] for k, weight in shares.items())
    misses = [abs(np.linalg.eigvalsh(average) - np.sort(x)).max(), abs(np.diag(average) - x).max()]
    if min(misses) < 1e-6:
        return shares
    choices = islice(permutations(matrices, len(shares)), _CHOICES // len(shares))
    miss, best = min((abs(weights @ [diagonals[k] for k in own] - x).max(), own) for own in choices)
    if min(miss, *misses) > AGREEMENT:
        raise InputError(
            "The occupations in this HDF5 file are not those of its density matrices with its "
            "weights, so it does not show what was averaged. Pass the log."
        )
    return shares if min(misses) <= miss else dict(zip(best, shares.values(), strict=True))


def _irreps(run: LoggedRun, about: _Attributes, active: Array) -> tuple[list[str], str | None]:
    """Return the symmetry species of each active orbital and that of the states."""
    try:
        sizes, state = np.ravel(about["NBAS"]).astype(int), str(int(about["LSYM"]))
        names = tuple(name.strip() for name in np.ravel(about["IRREP_LABELS"]).astype(str))
        if len(sizes) != len(names) or sum(sizes.tolist()) != len(active):
            return [], None
        species = np.repeat(np.arange(1, len(sizes) + 1), sizes)[active]
    except (KeyError, ValueError, TypeError):
        return [], None
    run.names = names
    return list(map(str, species)), state


def _fill(run: LoggedRun, file: _H5File) -> None:
    about = file.attrs
    types = _array(file, "MO_TYPEINDICES").astype("S1")
    active = np.isin(types, [b"1", b"2", b"3"])
    run.N, run.d = int(about["NACTEL"]), int(active.sum())
    # OpenMolcas renamed both.
    numbers = np.ravel(about.get("STATE_ROOTID", about.get("ROOT_IDS", [])))
    weights = np.ravel(about.get("STATE_WEIGHT", about.get("ROOT_WEIGHTS", [])))
    shares = dict(zip(map(int, numbers), map(float, weights), strict=False))
    stored: Array = _array(file, "DENSITY_MATRIX") if "DENSITY_MATRIX" in file else np.empty(0)
    # The file is made when the run begins, and some solvers leave the matrices empty.
    matrices = {k: _square(each, run.d) for k, each in enumerate(stored, 1) if each.any()}
    printed = _array(file, "MO_OCCUPATIONS")[active]
    if not all(np.isfinite(part).all() for part in (printed, weights, *matrices.values())):
        raise ValueError("it holds NaN")
    complete = bool(shares) and shares.keys() <= matrices.keys()
    if complete and printed.any():
        shares = _followed(shares, matrices, printed)
    labels, irrep = _irreps(run, about, active)
    for k in sorted({*shares, *matrices}) or range(1, int(about["NROOTS"]) + 1):
        weight = None
        if shares:
            weight = f"{shares[k]:.9f}" if k in shares else "0"
        listing = Listing(matrices[k], labels) if k in matrices else Listing()
        run.states[f"root {k}"] = LoggedState(int(about["SPINMULT"]), weight, listing, irrep)
    run.notes.append(_CONVERGENCE)
    # Both are written at the end, but CIONLY leaves the occupations at zero.
    run.finished = bool(
        printed.any() or ("CI_VECTORS" in file and file["CI_VECTORS"][:1, :10_000].any())
    )
    if complete:
        average = sum(weight * matrices[k] for k, weight in shares.items())
        run.average = Listing(np.asarray(average), labels)
    elif printed.any():
        # The averaged 1RDM is diagonalised only where the orbitals are free to rotate.
        apart = "SUPSYM_IRREP_INDICES" in file and _array(file, "SUPSYM_IRREP_INDICES").any()
        free = not apart and len(set(types[active])) == 1 and _text(about, "CI_TYPE") != "GAS"
        run.average = Listing(np.diag(printed), labels, free)


def read_h5(stream: BinaryIO) -> LoggedRun:
    """Return the run, with the average of the stored density matrices."""
    h5py = require("h5py", "h5py", "An HDF5 file")
    run = _Saved(None)
    try:
        with h5py.File(stream, "r") as file:
            module = _text(file.attrs, "MOLCAS_MODULE")
            # CASPT2 and others copy the active space, but store no occupations of it.
            if module.upper() not in ("", "RASSCF", "DMRGSCF"):
                raise InputError(
                    f"This HDF5 file is from the {module} module of Molcas, and only that of "
                    "RASSCF is read. Pass the rasscf.h5 file of the job, or its log."
                )
            if not module and ("NACTEL" not in file.attrs or "MO_TYPEINDICES" not in file):
                raise InputError(
                    "This HDF5 file is from another program. Only the rasscf.h5 file of Molcas "
                    "is read. Let the program write a Molden file."
                )
            _fill(run, file)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        raise damaged(f"This HDF5 file cannot be read ({error})") from error
    return run
