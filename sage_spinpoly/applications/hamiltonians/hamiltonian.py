"""A spin-free Hamiltonian in one spin sector."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sage_spinpoly.applications.hamiltonians.allowed_integrals import symmetric_integrals
from sage_spinpoly.applications.hamiltonians.arrays import (
    ArrayLike,
    ArrayResult,
    hermitian_part,
    real_array,
    two_electron_array,
)
from sage_spinpoly.applications.hamiltonians.many_body import Operator
from sage_spinpoly.applications.hamiltonians.models import (
    Lattice,
    hubbard_integrals,
    ring_integrals,
)
from sage_spinpoly.applications.hamiltonians.molecules import pyscf_integrals
from sage_spinpoly.applications.hamiltonians.point_groups import pyscf_symmetry
from sage_spinpoly.checking.readers.fcidump import (
    check_orbital_count,
    read_fcidump,
    read_with_header,
)
from sage_spinpoly.checking.readers.fcidump_irreps import numbering_hint, stated_symmetry
from sage_spinpoly.core.aliases import Document, FilePath, Number, Numbers, SparseMatrix
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import weights_label
from sage_spinpoly.core.rationals import QQ, integer
from sage_spinpoly.core.representation.irreps import Label, Labels, OrbitalSymmetry
from sage_spinpoly.core.representation.sector import checked_rank, label
from sage_spinpoly.core.representation.sector_keywords import orbital_symmetry
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.pyscf_roots import PyscfObject
from sage_spinpoly.relaxed_polytope import SpinPolytope
from sage_spinpoly.sectors import SpinSector, SymmetricSector


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Hamiltonian(ArrayResult):
    r"""
    The operator ``core_energy + h + W`` on the states of ``N`` electrons with total spin ``S``.

    ``h`` holds the one-electron integrals of real orthonormal orbitals, and ``eri`` the
    two-electron integrals ``eri[p, q, r, s] = (pq|rs)`` of W, in full or packed as in PySCF.
    With ``complex_orbitals=True`` they are still real, but (pq|rs) may differ from (qp|rs).

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_spinpoly.applications import Hamiltonian
        sage: H = Hamiltonian([[0, -1], [-1, 0]], np.zeros((2, 2, 2, 2)), N=2, S=0); H
        Spin-free Hamiltonian with N = 2, S = 0, d = 2
        sage: H.energies(3)  # abs tol 1e-12
        (-2.0, 0.0, 2.0)
    """

    #: The sector, with its irrep if the states are restricted to one.
    sector: SpinSector | SymmetricSector
    #: The one-electron integrals.
    h: np.ndarray
    #: The two-electron integrals (pq|rs).
    eri: np.ndarray
    #: The constant term.
    core_energy: float

    def __init__(
        self,
        h: ArrayLike,
        eri: ArrayLike,
        N: Number,
        S: Number,
        core_energy: Number = 0,
        *,
        complex_orbitals: bool = False,
    ) -> None:
        h = real_array(h, "h")
        if h.ndim != 2 or h.shape[0] != h.shape[1]:
            raise InputError(f"h has the shape {h.shape}, but must be one square matrix.")
        check_orbital_count(len(h))
        self._set(
            sector=SpinSector(N, S, len(h)),
            h=hermitian_part(h, "h"),
            eri=two_electron_array(eri, len(h), complex_orbitals),
            core_energy=float(real_array(core_energy, "core_energy", ())),
        )
        self.__post_init__()

    def _restricted(self, symmetry: OrbitalSymmetry, target: int, advice: str) -> Hamiltonian:
        """Return a copy for the irrep ``target``. ``advice`` ends the error for bad integrals."""
        h, eri = symmetric_integrals(self.h, self.eri, symmetry, advice)
        sector = SymmetricSector(self.sector.without_symmetry(), symmetry, target)
        result = copy.copy(self)
        result._set(sector=sector, h=h, eri=eri)
        result.__post_init__()
        return result

    def with_symmetry(self, group: str, orbsym: Labels, irrep: Label) -> Hamiltonian:
        r"""
        Return the Hamiltonian on the states of one ``irrep``. ``orbsym`` has those of the orbitals.

        An integral that the symmetry forbids is an error, unless it is below 1e-5 and also below
        1e-5 of the largest one. Then it counts as rounding, and is set to zero.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_spinpoly.applications import Hamiltonian
            sage: H = Hamiltonian([[-1, 0], [0, 2]], np.zeros((2, 2, 2, 2)), N=2, S=0)
            sage: H.with_symmetry("Ci", orbsym="ag,au", irrep="ag").energies(2)  # abs tol 1e-12
            (-2.0, 4.0)
        """
        symmetry = orbital_symmetry(group, orbsym, self.sector.d)
        advice = "Check the group and the order of orbsym, and that each orbital has one irrep."
        return self._restricted(symmetry, symmetry.group.irrep(irrep), advice)

    def without_symmetry(self) -> Hamiltonian:
        r"""
        Return the Hamiltonian on the states of all irreps.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: H = Hamiltonian.hubbard_ring(3, N=2, S=1, U=4, momentum=0)
            sage: H.energies(1), H.without_symmetry().energies(1)  # abs tol 1e-12
            ((2.0,), (-1.0,))
        """
        result = copy.copy(self)
        result._set(sector=self.sector.without_symmetry())
        return result

    @classmethod
    def from_fcidump(
        cls,
        path: FilePath,
        S: Number | None = None,
        *,
        symmetry: bool = False,
        group: str | None = None,
        orbsym: Labels | None = None,
        irrep: Label | None = None,
        numbering: str | None = None,
    ) -> Hamiltonian:
        r"""
        Read an FCIDUMP file. ``S`` defaults to the least spin that its MS2 allows.

        With ``symmetry=True`` the states are those of the file's ISYM, and irreps are called by
        their numbers in ORBSYM. Each further keyword implies it:

        - ``irrep`` takes the place of ISYM. It is needed where that is in doubt: if ORBSYM counts
          from 0 as in PySCF, if ISYM is 0, or if the header is laid out as that of Molcas.
        - ``group`` gives the irreps their names. ``"U1"`` and ``"Z6"`` take the orbitals' labels
          from KSYM or SYMLZ.
        - ``numbering`` says how ORBSYM counts, ``"molpro"`` or ``"pyscf"``. It is asked for where
          the file leaves that open and it matters.
        - ``orbsym`` takes the place of the file's labels, and needs ``group`` and ``irrep``.

        The integrals have the eightfold symmetry of real orbitals, unless the header has SYMLZ,
        IGENERAL=1 or the bare word KSYM. A word that is not known here gets a notice.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: path = tmp_filename()
            sage: with open(path, "w") as stream:
            ....:     _ = stream.write("&FCI NORB=2,NELEC=2 /\n-1 1 1 0 0\n0.5 0 0 0 0\n")
            sage: Hamiltonian.from_fcidump(path, S=1).energies(1)  # abs tol 1e-12
            (-0.5,)
        """
        options = group, orbsym, irrep, numbering
        if symmetry or any(option is not None for option in options):
            integrals, header = read_with_header(path)
            stated = stated_symmetry(header, *options)
        else:
            integrals, stated = read_fcidump(path), None
        h, eri, core_energy, N, ms2 = integrals
        if S is None:
            S = QQ((N % 2 if ms2 is None else abs(ms2), 2))
        H = cls(h, eri, N, S, core_energy, complex_orbitals=True)
        advice = "Check the orbitals' irreps. If ORBSYM counts from 0, add --numbering pyscf."
        if orbsym is not None or numbering is not None:
            advice = "Check the orbitals' irreps, and their numbering."
        if stated is None:
            return H
        try:
            return H._restricted(*stated, advice)
        except InputError as error:
            if all(option is None for option in options) and (hint := numbering_hint(header)):
                raise InputError(f"{error} {hint}") from None
            raise

    @classmethod
    def from_pyscf(
        cls,
        method: PyscfObject,
        S: Number | None = None,
        *,
        symmetry: bool = False,
        irrep: Label | None = None,
    ) -> Hamiltonian:
        r"""
        Take all orbitals of an RHF or ROHF object, or the active ones of a CASCI or CASSCF.

        ``S`` defaults to the spin of the calculation. If its energy has a term that the integrals
        lack, such as a solvent, you get a notice.

        With ``symmetry=True`` the states have one irrep: that of ``wfnsym``, or else that of the
        calculation's states. ``irrep`` names another. Linear molecules and atoms use D2h or C2v.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: from pyscf import gto, scf
            sage: mean_field = scf.RHF(gto.M(atom="H 0 0 0; H 0 0 0.74", verbose=0r)).run()
            sage: Hamiltonian.from_pyscf(mean_field).energies(1)  # abs tol 1e-6
            (-1.137284,)
        """
        symmetry = symmetry or irrep is not None
        h, eri, N, spin, core_energy = pyscf_integrals(method, S, symmetry)
        H = cls(h, eri, N, spin, core_energy)
        if not symmetry:
            return H
        advice = "The orbitals mix irreps, or a field or an embedding lowers the symmetry."
        return H._restricted(*pyscf_symmetry(method, spin, irrep), advice)

    @classmethod
    def hubbard(
        cls,
        graph: Lattice,
        N: Number,
        S: Number,
        U: Number | Numbers,
        t: Number = 1,
        v: Number | Numbers = 0,
    ) -> Hamiltonian:
        r"""
        Return the Hubbard model with hopping ``-t``, repulsion ``U`` and site energies ``v``.

        ``graph`` is the length of an open chain, a Sage or NetworkX graph, or a list of bonds.
        The weight of an edge, or a third entry of a bond, multiplies ``t``. The orbitals are the
        sites in sorted order. ``U`` and ``v`` are one number, or one for each site.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: triangle = [(0, 1), (1, 2), (2, 0)]
            sage: Hamiltonian.hubbard(triangle, N=2, S=1, U=4).energies(3)  # abs tol 1e-12
            (-1.0, -1.0, 2.0)
        """
        return cls(*hubbard_integrals(graph, U, t, v), N, S)

    @classmethod
    def hubbard_ring(
        cls,
        sites: Number,
        N: Number,
        S: Number,
        U: Number,
        t: Number = 1,
        momentum: Number | None = None,
    ) -> Hamiltonian:
        r"""
        Return the Hubbard model on a ring, in plane waves: orbital k has the momentum 2 pi k/sites.

        With ``momentum``, the states are those whose k sum to it, modulo ``sites``.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: rings = [Hamiltonian.hubbard_ring(3, N=2, S=1, U=4, momentum=K) for K in (0, 1)]
            sage: [H.energies(1) for H in rings]  # abs tol 1e-12
            [(2.0,), (-1.0,)]
        """
        H = cls(*ring_integrals(sites, U, t), N, S, complex_orbitals=True)
        d = H.sector.d
        return H if momentum is None else H.with_symmetry(f"Z{d}", range(d), momentum)

    def basis(self) -> tuple[str, ...]:
        r"""
        Return the basis of all matrices and states, with one letter for each orbital.

        ``2`` and ``0`` are a full and an empty orbital. ``u`` and ``d`` are a single electron
        that raises or lowers the total spin of the orbitals before it.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: Hamiltonian.hubbard(2, N=2, S=0, U=4).basis()
            ('20', 'ud', '02')
        """
        return generators(self.sector).basis

    def generator(self, i: Number, j: Number) -> SparseMatrix:
        r"""
        Return the sparse matrix of E_ij, which moves an electron from orbital ``j`` to ``i``.

        Orbitals count from 0, as in ``h``.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: Hamiltonian.hubbard(2, N=2, S=0, U=4).generator(0, 0).diagonal().tolist()
            [2.0, 1.0, 0.0]
        """
        i, j, d = integer(i, "i", least=0), integer(j, "j", least=0), self.sector.d
        if max(i, j) >= d:
            raise InputError(f"There is no orbital {max(i, j)}: they count from 0 to {d - 1}.")
        if (symmetry := self.sector.symmetry) and symmetry.irreps[i] != symmetry.irreps[j]:
            raise InputError(
                f"The orbitals {i} and {j} have different irreps, so E_ij leads out of the states "
                "of this Hamiltonian. Use H.without_symmetry().generator."
            )
        return generators(self.sector).single(i, j)

    def matrix(self) -> SparseMatrix:
        r"""
        Return the sparse matrix of the Hamiltonian, core energy included.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: Hamiltonian.hubbard(2, N=2, S=0, U=4).matrix().toarray().round(3).tolist()
            [[4.0, -1.414, 0.0], [-1.414, 0.0, -1.414], [0.0, -1.414, 4.0]]
        """
        matrix = Operator(self.sector, self.h, self.eri).matrix()
        return matrix + self.core_energy * sparse.identity(matrix.shape[0], format="csr")

    def energies(self, r: Number) -> tuple[float, ...]:
        r"""
        Return the ``r`` lowest energies of the sector, with multiplicity.

        EXAMPLES::

            sage: from sage_spinpoly.applications import Hamiltonian
            sage: Hamiltonian.hubbard(2, N=2, S=0, U=3).energies(3)  # abs tol 1e-12
            (-1.0, 3.0, 4.0)
        """
        r = checked_rank(self.sector, r)
        values, _ = Operator(self.sector, self.h, self.eri).lowest(r)
        return tuple((values + self.core_energy).tolist())

    def to_dict(self) -> Document:
        """Return the sector and the integrals."""
        integrals = {"core_energy": self.core_energy, "h": self.h.tolist()}
        return {**self.sector.to_dict(), **integrals, "eri": self.eri.tolist()}

    def _repr_(self) -> str:
        return f"Spin-free Hamiltonian with {label(self.sector)}"


def polytope_of(H: Hamiltonian, w: Numbers) -> tuple[SpinPolytope, np.ndarray]:
    """Check the first arguments of an application. Return the polytope and its weights."""
    if not isinstance(H, Hamiltonian):
        raise InputError(
            f"H is a {type(H).__name__}, but must be a Hamiltonian. Make one with "
            "Hamiltonian.from_fcidump, Hamiltonian.from_pyscf or Hamiltonian.hubbard. They are for "
            "electrons with spin; N spinless fermions are N electrons with S = N/2."
        )
    P = H.sector.polytope(w)
    return P, np.array([float(weight) for weight in P.weights])


def twice_spin_of(H: Hamiltonian) -> int:
    """Return 2S, the least number of singly occupied orbitals."""
    return H.sector.without_symmetry().highest_weight().count(1)


def refuse_irrep(H: Hamiltonian, what: str) -> None:
    """Refuse a Hamiltonian whose states are restricted to one irrep."""
    if isinstance(H, Hamiltonian) and H.sector.symmetry is not None:
        raise InputError(
            f"{what} is not available with a spatial symmetry. For the states of all irreps, pass "
            "H.without_symmetry()."
        )


def setting(P: SpinPolytope) -> str:
    """Name the sector and the weights of a polytope in a title."""
    return f"{label(P.sector)}, {weights_label(P.weights)}"
