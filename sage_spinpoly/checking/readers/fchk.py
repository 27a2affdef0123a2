"""Formatted checkpoint files of Gaussian, Q-Chem and Psi4."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.checking.readers import spin_orbitals
from sage_spinpoly.checking.readers.reading import Reading, damaged, floats
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError

_FIELD = re.compile(r"\n([A-Za-z].{0,41}?)[ \t]+([IRCLH])[ \t]+(N=[ \t]*)?(\S+)[ \t]*(?=\n)")
# The second line has the type of job, and then the method. Psi4 pads both on the left.
_RESTRICTED_OPEN = re.compile(r"\n *[A-Za-z]+ +(DF-)?RO\S+")
_MEAN_FIELD = re.compile(r"\n *[A-Za-z]+ +(DF-)?((R|U|RO)?HF|SCF) ")
# How far rounding can move the occupations of a determinant.
_DETERMINANT = 1e-4
_DENSITY = re.compile(r"Total (.+) Density")
# In the format E16.8 a minus sign can take the place of the blank before a number.
_GLUED = re.compile(r"(?<=\d)-(?=\d\.)")


class _Fields:
    """The labelled fields of a file. Only those that are asked for are converted."""

    def __init__(self, text: str) -> None:
        parts = _FIELD.split(f"\n{text}\n")[1:]
        self.fields: dict[str, tuple[str | None, str]] = {}
        for label, _, array, value, body in zip(*(parts[i::5] for i in range(5)), strict=True):
            if _DENSITY.fullmatch(label) and label in self.fields:
                raise InputError(
                    f"The field {label!r} occurs more than once, so the file holds several "
                    "calculations. Write the one to check to a file of its own."
                )
            self.fields[label] = (value, body) if array else (None, value)
        # A file that breaks off may have lost a better density than the one it still has.
        if parts and parts[-4] in "IR" and parts[-3] and parts[-2].isdigit():
            label, count, body = parts[-5], parts[-2], parts[-1]
            if len(_GLUED.sub(" -", body).split()) < int(count):
                raise damaged(f"The last field, {label!r}, has fewer than {count} numbers")

    def __contains__(self, label: str) -> bool:
        return label in self.fields

    def __getitem__(self, label: str) -> Array:
        if label not in self.fields:
            raise InputError(
                f"The field {label!r} is missing, so this fchk file is cut short or holds no wave "
                "function. Convert the checkpoint of a finished calculation."
            )
        count, body = self.fields[label]
        words = body.split()
        if count is not None and str(len(words)) != count:
            words = _GLUED.sub(" -", " ".join(words)).split()
        if count is not None and str(len(words)) != count:
            raise damaged(f"The field {label!r} has {len(words)} of {count} numbers")
        return floats(words, f"the field {label!r}")

    def count(self, label: str) -> int:
        """Return a field that is one whole number."""
        values = self[label]
        if len(values) != 1 or values[0] < 0:
            raise damaged(f"The field {label!r} is no count")
        return int(values[0])

    def orbitals(self, spin: str) -> Array:
        """Return the coefficients of the orbitals of one spin, as rows."""
        size = self.count("Number of basis functions")
        spin_orbitals.check_matrix_size(size)
        values = self[f"{spin} MO coefficients"]
        if not size or not len(values) or len(values) % size:
            raise damaged(f"{len(values)} {spin} MO coefficients do not fit {size} basis functions")
        return values.reshape(-1, size)


def _chosen_density(fields: _Fields, wanted: str | None) -> str | None:
    """Return the name of the density to read: the correlated one if there is one."""
    names = [match[1] for label in fields.fields if (match := _DENSITY.fullmatch(label))]
    if wanted is None:
        fitting = [name for name in names if name != "SCF"] or names
    else:
        fitting = [name for name in names if name.lower() == wanted.lower()]
    if len(fitting) > 1 or (wanted is not None and not fitting):
        raise InputError(
            f"The total densities in this file are: {', '.join(map(repr, names)) or 'none'}. "
            "Name one of them with --density."
        )
    return fitting[0] if fitting else None


def _spectrum(fields: _Fields, label: str) -> list[float]:
    """Diagonalise a density in the basis of the orbitals, which spares the overlap integrals."""
    inverse = np.linalg.pinv(fields.orbitals("Alpha"))
    triangle, size = fields[label], len(inverse)
    if len(triangle) != size * (size + 1) // 2:
        raise damaged(f"The field {label!r} does not fit {size} basis functions")
    density = np.zeros((size, size))
    density[np.tril_indices(size)] = triangle
    density += np.tril(density, -1).T
    return list(np.linalg.eigvalsh(inverse.T @ density @ inverse))


def _determinant(fields: _Fields) -> list[float]:
    """Return the occupations of the determinant of the first orbitals of each spin."""
    alpha = fields.orbitals("Alpha")
    unrestricted = "Beta MO coefficients" in fields or "Beta Orbital Energies" in fields
    beta = fields.orbitals("Beta") if unrestricted else alpha
    n_alpha, n_beta = (
        (np.arange(len(rows)) < fields.count(f"Number of {spin} electrons")).astype(float)
        for rows, spin in ((alpha, "alpha"), (beta, "beta"))
    )
    values = spin_orbitals.from_coefficients(alpha, n_alpha, beta, n_beta)
    if values is None:
        raise InputError(
            "The file has no density, and its alpha orbitals do not span its beta orbitals. "
            "Let the program write the density or all orbitals."
        )
    return values


def _is_mean_field(fields: _Fields, values: list[float]) -> bool:
    """
    Return whether ``values`` are the occupations of one determinant.

    The label of a density does not tell: DoNOF, and Gaussian after a CASSCF, store a correlated
    density as that of the SCF.
    """
    if np.allclose(values, np.round(values), 0, _DETERMINANT):
        return True
    if "Beta MO coefficients" not in fields:
        return False
    try:
        return np.allclose(sorted(values), sorted(_determinant(fields)), 0, _DETERMINANT)
    except InputError:
        return False


def read_fchk(text: str, name: str, density: str | None) -> Reading:
    """Return the eigenvalues of the total density called ``density``, or of the best one."""
    fields = _Fields(text)
    chosen = _chosen_density(fields, density)
    electrons = fields.count("Number of electrons")
    restricted_open = _RESTRICTED_OPEN.search(text[:500])
    notes = []
    # For restricted open shells some versions of Gaussian store a wrong SCF density.
    if chosen is None or (chosen == "SCF" and restricted_open):
        values, part = _determinant(fields), "the occupied SCF orbitals"
    else:
        values, part = _spectrum(fields, f"Total {chosen} Density"), f"the total {chosen} density"
    if abs(sum(values) - electrons) > 1e-3:
        raise InputError(
            f"There are {sum(values):.4f} electrons in {part}, but the file states {electrons}. "
            "Its orbitals are incomplete or belong to another calculation. Write it again."
        )
    # The method that the file names is compared with the density that it holds.
    may_be_correlated = density is None and not _MEAN_FIELD.search(text[:500])
    if may_be_correlated and chosen in (None, "SCF") and _is_mean_field(fields, values):
        notes.append(
            "The file stores no density beyond the SCF one. For a correlated method, Gaussian "
            "stores it only with Density=Current."
        )
    if "Beta MO coefficients" in fields:
        notes.append(spin_orbitals.UNRESTRICTED)
    return Reading(values, f"{part} in the fchk file {name}", tuple(notes))
