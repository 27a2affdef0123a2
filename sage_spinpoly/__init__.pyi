# The public names. Editors and mypy read this file, and so does __init__.py.

from sage_spinpoly.any_polytope import AnyPolytope
from sage_spinpoly.any_sector import AnySector
from sage_spinpoly.audit_and_prove import audit, prove
from sage_spinpoly.checking.check_table import CheckRow, CheckTable
from sage_spinpoly.checking.file_checks import check_file, check_files
from sage_spinpoly.checking.possible_irreps import PossibleIrreps
from sage_spinpoly.checking.pyscf import check_pyscf
from sage_spinpoly.checking.readers.formats import read_occupations
from sage_spinpoly.core.errors import (
    ComputationError,
    InputError,
    LimitError,
    MissingDependencyError,
    Notice,
    SpinpolyError,
    StorageError,
)
from sage_spinpoly.core.limits import no_limits
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.linear_constraint import DenseConstraint, LinearConstraint
from sage_spinpoly.core.representation.irreps import Group, OrbitalSymmetry
from sage_spinpoly.families.conjectures.bound import Bound, best_bound
from sage_spinpoly.families.conjectures.completeness import (
    Completeness,
    RangeVerdict,
    verify_all,
    verify_range,
)
from sage_spinpoly.families.conjectures.coverage import Coverage, Explained, explain
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdict, EveryRVerdicts
from sage_spinpoly.families.conjectures.unrelaxed.bound import UnrelaxedBound
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    Superposition,
    UnrelaxedCounterexample,
)
from sage_spinpoly.families.conjectures.unrelaxed.verdict import UnrelaxedVerdict
from sage_spinpoly.families.conjectures.verdict import Counterexample, Verdict
from sage_spinpoly.families.conjectures.verify import verify
from sage_spinpoly.families.family import ConstraintFamily, FamilyCounts, constraint_family
from sage_spinpoly.families.hierarchy import Hierarchy, hierarchy
from sage_spinpoly.families.paper_results.claim import Claim
from sage_spinpoly.families.paper_results.reproduction import PaperReport, reproduce_paper
from sage_spinpoly.families.stability import Stability
from sage_spinpoly.families.symbolic import FamilyConstraint, FamilyVertex
from sage_spinpoly.output.code_export import export_code
from sage_spinpoly.relaxed.facets.audit import Audit
from sage_spinpoly.relaxed.membership.automatic import OrbitalSpins
from sage_spinpoly.relaxed.membership.certificates import (
    ConvexCombination,
    Evidence,
    SeparatingInequality,
)
from sage_spinpoly.relaxed.membership.check import possible_spins
from sage_spinpoly.relaxed.membership.check_report import CheckReport, LikelyCause
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.relaxed.membership.inclusion import Inclusion
from sage_spinpoly.relaxed.membership.optimise import MatrixOptimum, NearestVertex, Optimum
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.membership.slacks import NearVertex, Slack
from sage_spinpoly.relaxed.polytope.constraint import Constraint
from sage_spinpoly.relaxed.polytope.estimate import Estimate
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem, Counts
from sage_spinpoly.relaxed.possible_weights.by_checks import WeightBracket
from sage_spinpoly.relaxed.possible_weights.results import PossibleWeights
from sage_spinpoly.relaxed.possible_weights.weight_bound import WeightBound
from sage_spinpoly.relaxed_polytope import RelaxedPolytope, SpinPolytope
from sage_spinpoly.sectors import (
    BosonSector,
    FermionSector,
    SpinSector,
    SumSector,
    SymmetricSector,
    YoungSector,
)
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.error_bars import EveryOrder
from sage_spinpoly.unrelaxed.membership.evidence import (
    AllowedPoint,
    NoProof,
    NumericalWitness,
    Refutation,
)
from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership
from sage_spinpoly.unrelaxed.orbital_hierarchy import OrbitalHierarchy
from sage_spinpoly.unrelaxed.pinning.selection import Selection, SelectionRule, selection_rule
from sage_spinpoly.unrelaxed.proof.audit import UnrelaxedAudit
from sage_spinpoly.unrelaxed.proof.theorem import UnrelaxedProof
from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness
from sage_spinpoly.unrelaxed.search.estimate import UnrelaxedEstimate
from sage_spinpoly.unrelaxed.system.certificate import Certificate
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedCounts, UnrelaxedSystem
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

__version__: str
__all__ = [
    "ActiveSpace",
    "AllowedPoint",
    "AnyPolytope",
    "AnySector",
    "Audit",
    "BosonSector",
    "Bound",
    "Certificate",
    "CheckReport",
    "CheckRow",
    "CheckTable",
    "Claim",
    "Completeness",
    "ComputationError",
    "Constraint",
    "ConstraintFamily",
    "ConstraintSystem",
    "ConvexCombination",
    "Counterexample",
    "Counts",
    "Coverage",
    "DenseConstraint",
    "Derivation",
    "ErrorBars",
    "Estimate",
    "EveryOrder",
    "EveryRVerdict",
    "EveryRVerdicts",
    "Evidence",
    "ExactWitness",
    "Explained",
    "FamilyConstraint",
    "FamilyCounts",
    "FamilyVertex",
    "FermionSector",
    "Group",
    "Hierarchy",
    "Inclusion",
    "InputError",
    "LikelyCause",
    "LimitError",
    "LinearConstraint",
    "MatrixOptimum",
    "Membership",
    "MissingDependencyError",
    "NearVertex",
    "NearestVertex",
    "NoProof",
    "Notice",
    "NumericalWitness",
    "Occupations",
    "Optimum",
    "OrbitalHierarchy",
    "OrbitalSpins",
    "OrbitalSymmetry",
    "PaperReport",
    "PossibleIrreps",
    "PossibleWeights",
    "RangeVerdict",
    "Refutation",
    "RelaxedPolytope",
    "Selection",
    "SelectionRule",
    "SeparatingInequality",
    "Slack",
    "SpinPolytope",
    "SpinSector",
    "SpinpolyError",
    "Stability",
    "StorageError",
    "SumSector",
    "Superposition",
    "SymmetricSector",
    "UnrelaxedAudit",
    "UnrelaxedBound",
    "UnrelaxedConstraint",
    "UnrelaxedCounterexample",
    "UnrelaxedCounts",
    "UnrelaxedEstimate",
    "UnrelaxedMembership",
    "UnrelaxedPolytope",
    "UnrelaxedProof",
    "UnrelaxedSystem",
    "UnrelaxedVerdict",
    "Verdict",
    "WeightBound",
    "WeightBracket",
    "YoungSector",
    "audit",
    "best_bound",
    "check_file",
    "check_files",
    "check_pyscf",
    "constraint_family",
    "explain",
    "export_code",
    "hierarchy",
    "no_limits",
    "possible_spins",
    "prove",
    "read_occupations",
    "reproduce_paper",
    "selection_rule",
    "verify",
    "verify_all",
    "verify_range",
]
