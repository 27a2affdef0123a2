"""``spinpoly ensemble``: exact and mean-field ensembles of the Hamiltonian in an FCIDUMP."""

from __future__ import annotations

import argparse

from sage_spinpoly.cli.common import add_command, emit


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Add the subcommand."""
    parser = add_command(
        subparsers,
        "ensemble",
        run,
        "compute exact reference values for a Hamiltonian\n"
        "From the integrals in an FCIDUMP file, this finds the ensemble of the lowest states, "
        "checks its occupations, and gives the exact functional. It compares the energy and the "
        "excitation energies with those of ensemble Hartree-Fock.",
        [
            "examples/h4.FCIDUMP -S 0 -w 0.7,0.3",
            "FCIDUMP -S 1 -w 1/3,1/3,1/3 --format json",
            "examples/water.FCIDUMP -w 1/2,1/2 --symmetry",
            "examples/water.FCIDUMP --group C2v --numbering molpro --irrep a2",
        ],
    )
    parser.add_argument("file", metavar="FCIDUMP", help="spin-restricted integrals; - for stdin")
    parser.add_argument("-S", help="total spin, such as 0 or 3/2; default: half the file's MS2")
    parser.add_argument(
        "-w", metavar="w", default="1", help="the weights, such as 0.7,0.3; default: one state"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")
    group = parser.add_argument_group(
        "spatial symmetry",
        "Without these options the states are the lowest of any irrep. Each implies --symmetry.",
    )
    group.add_argument(
        "--symmetry", action="store_true", help="keep to the irrep that the file gives as ISYM"
    )
    group.add_argument(
        "--irrep", help="another irrep: its number as in ORBSYM, or with --group its name"
    )
    group.add_argument(
        "--group",
        metavar="G",
        help="the group, which the file does not name: D2h or a subgroup, Z6 for a ring, U1 for Lz",
    )
    group.add_argument(
        "--numbering",
        choices=("molpro", "pyscf"),
        help="how ORBSYM counts the irreps: from 1 in Molpro's order, or from 0 in PySCF's",
    )
    group.add_argument(
        "--orbsym", metavar="LIST", help="the irrep of each orbital in place of ORBSYM, as a1,b2,a1"
    )


def run(arguments: argparse.Namespace) -> int:
    """Report on the file. The status is 1 if the occupations fail their check."""
    from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
    from sage_spinpoly.applications.summary import summarise

    names = ("symmetry", "group", "orbsym", "irrep", "numbering")
    options = {name: getattr(arguments, name) for name in names}
    H = Hamiltonian.from_fcidump(arguments.file, arguments.S, **options)
    summary = summarise(H, arguments.w, progress=not arguments.quiet)
    emit(arguments, summary)
    return 0 if summary.membership else 1
