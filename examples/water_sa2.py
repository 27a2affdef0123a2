"""Write water_sa2.molden: CASSCF(4,4)/6-31G for water, averaged over the two lowest singlets."""

from pathlib import Path

from pyscf import gto, mcscf
from pyscf.tools import molden

water = gto.M(atom="O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692", basis="6-31g")
casscf = mcscf.CASSCF(water.RHF().run(), ncas=4, nelecas=4)
casscf.fix_spin_(ss=0)  # without this, the second root is a triplet
casscf.state_average_([0.5, 0.5])
casscf.natorb = True  # so that the file gets natural orbitals and their occupations
casscf.run()

molden.from_mcscf(casscf, str(Path(__file__).with_suffix(".molden")))
