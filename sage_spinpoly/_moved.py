"""
The modules of earlier releases under their old names.

A file from Sage's ``save`` names the module of each class in it. A module that moves gets a line
here, and so the file still opens.
"""

# ruff: noqa: E501  (the table has one move on each line)
from __future__ import annotations

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_PREFIX = "sage_spinpoly."
# For each old package, the one that holds its modules now.
_PACKAGES = {
    "conjectures": "families.conjectures",
    "facets": "relaxed.facets",
    "fan": "relaxed.fan",
    "functionals": "applications.constrained_search",
    "hamiltonians": "applications.hamiltonians",
    "hulls": "relaxed.hulls",
    "inverse": "relaxed.possible_weights",
    "membership": "relaxed.membership",
    "paper": "families.paper_results",
    "pinning": "unrelaxed.membership",
    "polytope": "relaxed.polytope",
    "rdms": "applications.rdms",
    "readers": "checking.readers",
    "representation": "core.representation",
    "states": "core.states",
}
# For each old module that did not just move with its package, those that hold its names now.
_MODULES = {
    "_files": "core.files",
    "_numbers": "core.rationals",
    "_optional": "core.optional",
    "_result": "core.result",
    "_sage": "core.startup",
    "_stream": "core.json_stream",
    "_stream_list": "core.packed_list",
    "_text": "core.text_encoding",
    "_types": "core.aliases",
    "applications.arrays": "applications.hamiltonians.arrays",
    "applications.constrained_search.exact_spectrum": "applications.constrained_search.unrelaxed",
    "applications.contraction": "applications.rdms.contraction",
    "applications.domain": "applications.constrained_search.domain",
    "applications.ensemble": "applications.hamiltonians.ensemble",
    "applications.frames": "applications.hamiltonians.frames",
    "applications.functionals": "applications.constrained_search.convex",
    "applications.generators": "applications.hamiltonians.one_body_bases",
    "applications.hamiltonian": "applications.hamiltonians.hamiltonian",
    "applications.hamiltonians.generators": "applications.hamiltonians.one_body_bases",
    "applications.hamiltonians.spatial": "applications.hamiltonians.allowed_integrals",
    "applications.hartree_fock": "applications.hamiltonians.hartree_fock",
    "applications.lattice": "applications.constrained_search.lattice",
    "applications.many_body": "applications.hamiltonians.many_body",
    "applications.models": "applications.hamiltonians.models",
    "applications.newton": "applications.constrained_search.newton",
    "applications.rdm": "applications.rdms.rdm",
    "applications.sdp": "applications.constrained_search.sdp",
    "applications.search": "applications.constrained_search.search",
    "applications.two_rdm": "applications.rdms.two_rdm",
    "applications.unrelaxed": "applications.constrained_search.unrelaxed",
    "auditing": "audit_and_prove",
    "checking.by_spin": "checking.weights_by_spin",
    "checking.counting": "checking.particle_count",
    "checking.files": "checking.file_checks",
    "checking.many": "checking.check_table",
    "checking.problem": "checking.sector_check",
    "checking.readers.groups": "checking.readers.mixed_lists",
    "checking.readers.labelled": "checking.readers.labelled_lists",
    "checking.readers.logs.listing": "checking.readers.logs.occupation_lists",
    "checking.readers.logs.numbering": "checking.readers.logs.irrep_names",
    "checking.readers.logs.rounded": "checking.readers.logs.printed_weights",
    "checking.readers.orbitals": "checking.readers.spin_orbitals",
    "checking.readers.stated": "checking.readers.reading_options",
    "checking.readers.structured": "checking.readers.json_and_numpy",
    "checking.readers.surroundings": "checking.readers.list_context",
    "checking.which_irrep": "checking.possible_irreps",
    "core.representation.coupling": "core.representation.irrep_coupling",
    "core.representation.filling": "core.representation.irrep_states",
    "core.representation.keywords": "core.representation.sector_keywords",
    "core.representation.shape": "core.representation.sector",
    "core.representation.symmetric": "core.representation.irrep_sector",
    "core.states.natural": "core.states.natural_ensemble",
    "core.states.witness": "core.states.state_search",
    "core.stream": "core.json_stream",
    "core.stream_list": "core.packed_list",
    "core.text": "core.text_encoding",
    "errors": "core.errors",
    "families.claim": "families.paper_results.claim",
    "families.completeness": "families.conjectures.completeness",
    "families.conjectures.exact_weights": "families.conjectures.unrelaxed",
    "families.conjectures.exact_weights.deciding": "families.conjectures.unrelaxed.decider",
    "families.conjectures.exact_weights.evidence": "families.conjectures.unrelaxed.evidence",
    "families.conjectures.exact_weights.extending": "families.conjectures.unrelaxed.continuation",
    "families.conjectures.exact_weights.own_levels": "families.conjectures.unrelaxed.direct_certificate",
    "families.conjectures.exact_weights.ruling": "families.conjectures.unrelaxed.verdict",
    "families.conjectures.exact_weights.spreading": "families.conjectures.unrelaxed.even_configurations",
    "families.conjectures.exact_weights.superposing": "families.conjectures.unrelaxed.superposition_search",
    "families.conjectures.giving": "families.conjectures.family_completeness",
    "families.conjectures.implied": "families.conjectures.matching_with_equations",
    "families.conjectures.proof": "families.conjectures.in_a_family",
    "families.conjectures.stepping": "families.conjectures.range_steps",
    "families.conjectures.symmetric_trial": "families.conjectures.in_one_irrep",
    "families.conjectures.trial": "families.conjectures.in_one_sector",
    "families.conjectures.writing": "families.conjectures.formula_text",
    "families.inclusion": "relaxed.membership.inclusion",
    "families.instances": "families.conjectures.instances",
    "families.naming": "families.orbital_names",
    "families.paper": "families.paper_results.reproduction",
    "families.paper_formulas": "families.paper_results.formulas",
    "families.paper_statements": "families.paper_results.statements",
    "families.parser": "families.conjectures.parser",
    "families.published": "families.paper_results.published",
    "families.stored": "families.from_json",
    "families.varying": "families.rational_functions",
    "families.verdict": "families.conjectures.verdict",
    "families.verify": "families.conjectures.verify",
    "limits": "core.limits",
    "output.drawable": "any_polytope",
    "output.figures": "output.paper_figures",
    "output.flat": "output.section_picture",
    "output.highlight": "output.hasse_lineup",
    "output.nested": "output.nested_polytopes",
    "output.polytopes": "output.polytope_picture",
    "output.scan": "output.scan_chart",
    "output.shapes": "output.facets_and_sections",
    "output.slack": "output.slack_chart",
    "output.solid": "output.projection_picture",
    "output.turning": "output.plotly_figure",
    "pinning.rules": "unrelaxed.pinning.rules",
    "pinning.selection": "unrelaxed.pinning.selection",
    "polytope.audit": "relaxed.facets.audit",
    "polytope.certificates": "relaxed.membership.certificates",
    "polytope.check": "relaxed.membership.check",
    "polytope.distance": "relaxed.membership.distance",
    "polytope.faces": "relaxed.facets.criterion",
    "polytope.facet_test": "relaxed.facets.batch",
    "polytope.facets": "relaxed.facets.enumeration",
    "polytope.hull": "relaxed.hulls.orbits relaxed.hulls.polyhedra relaxed.hulls.volume",
    "polytope.membership": "relaxed.membership.decision",
    "polytope.numeric": "relaxed.membership.numeric",
    "polytope.optimise": "relaxed.membership.optimise",
    "polytope.projection": "relaxed.membership.projection",
    "polytope.report": "relaxed.membership.report",
    "readers.arrays": "checking.readers.json_and_numpy",
    "readers.files": "checking.readers.formats checking.file_checks",
    "readers.pyscf": "checking.pyscf",
    "readers.verdict": "checking.sector_check",
    "relaxed.membership.closeness": "relaxed.membership.slacks",
    "relaxed.membership.findings": "relaxed.membership.check_report",
    "relaxed.polytope.affine": "core.polytope.affine_rows",
    "relaxed.polytope.cutting": "relaxed.polytope.cutting_planes",
    "relaxed.polytope.linear": "core.polytope.linear_constraint",
    "relaxed.polytope.linear_system": "core.polytope.linear_system",
    "relaxed.polytope.measured": "core.polytope.point",
    "relaxed.polytope.notation": "core.polytope.notation",
    "relaxed.polytope.one_rdm": "core.polytope.one_rdm",
    "relaxed.polytope.parts": "core.polytope.sector_and_weights",
    "relaxed.polytope.points": "core.polytope.point_input",
    "relaxed.polytope.reach": "relaxed.polytope.estimate",
    "relaxed.polytope.streamed": "relaxed.polytope.row_writer",
    "relaxed.polytope.weights": "core.polytope.weights",
    "relaxed.possible_weights.answer": "relaxed.possible_weights.results",
    "representation.sector": "core.representation.sector core.representation.particles",
    "sector": "sectors",
    "spin_polytope": "relaxed_polytope",
    "unrelaxed.amplitudes": "unrelaxed.system.amplitudes",
    "unrelaxed.certificate": "unrelaxed.system.certificate",
    "unrelaxed.cone": "unrelaxed.system.cone",
    "unrelaxed.confirmation": "unrelaxed.proof.audit",
    "unrelaxed.cost": "unrelaxed.search.estimate",
    "unrelaxed.description": "unrelaxed.system.system",
    "unrelaxed.documents": "unrelaxed.system.from_json",
    "unrelaxed.inequality": "unrelaxed.system.constraint",
    "unrelaxed.interface": "unrelaxed_polytope",
    "unrelaxed.membership.active": "unrelaxed.membership.active_space",
    "unrelaxed.membership.boxes": "unrelaxed.membership.box_search",
    "unrelaxed.membership.orders": "unrelaxed.membership.error_bars",
    "unrelaxed.membership.origins": "unrelaxed.membership.constraint_origins",
    "unrelaxed.membership.outcome": "unrelaxed.membership.report",
    "unrelaxed.membership.proofs": "unrelaxed.membership.evidence",
    "unrelaxed.membership.verdicts": "unrelaxed.membership.check",
    "unrelaxed.modular": "unrelaxed.system.modular",
    "unrelaxed.patterns": "unrelaxed.orbital_hierarchy",
    "unrelaxed.proof.confirmation": "unrelaxed.proof.audit",
    "unrelaxed.proof.corners": "unrelaxed.proof.vertices",
    "unrelaxed.proof.descent": "unrelaxed.proof.witness_search",
    "unrelaxed.search.cost": "unrelaxed.search.estimate",
    "unrelaxed.search.top": "unrelaxed.search.order_top",
    "unrelaxed.searcher": "unrelaxed.search.searcher",
    "unrelaxed.solver": "unrelaxed.search.solver",
    "unrelaxed.system.description": "unrelaxed.system.system",
    "unrelaxed.system.documents": "unrelaxed.system.from_json",
    "unrelaxed.system.inequality": "unrelaxed.system.constraint",
    "unrelaxed.top": "unrelaxed.search.order_top",
}
# For an old module and a name in it, the name that it has now.
_RENAMED = {
    ("checking.many", "Row"): "CheckRow",
    ("representation.sector", "Sector"): "Spin",
    ("unrelaxed.membership.proofs", "Witness"): "NumericalWitness",
}


def homes(old: str) -> list[str]:
    """Return the modules that hold the names of an old one, or none if it is no old one."""
    package, dot, rest = old.partition(".")
    if old in _MODULES or package not in _PACKAGES:
        return [_PREFIX + name for name in _MODULES.get(old, "").split()]
    new = _PREFIX + _PACKAGES[package] + dot + rest
    return [new] if importlib.util.find_spec(new) else []


class _OldModules:
    """A finder and loader, as ``importlib`` defines them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or not homes(name.removeprefix(_PREFIX)):
            return None
        # As a package without a folder, it lets this finder see the old modules below it.
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        for new in homes(old):
            names = vars(importlib.import_module(new))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})
        for (home, before), now in _RENAMED.items():
            if home == old:
                setattr(module, before, getattr(module, now))


def install() -> None:
    """Make the old names importable."""
    sys.meta_path.append(_OldModules())
