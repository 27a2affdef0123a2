"""Write h4.FCIDUMP: four hydrogen atoms in a row, 1 angstrom apart, in RHF/STO-3G orbitals."""

from pathlib import Path

from pyscf import gto, scf
from pyscf.tools import fcidump

molecule = gto.M(atom=[("H", (0, 0, z)) for z in range(4)], basis="sto-3g", verbose=0)
mean_field = scf.RHF(molecule).run(conv_tol=1e-13)
fcidump.from_scf(mean_field, str(Path(__file__).with_name("h4.FCIDUMP")), tol=1e-12)
