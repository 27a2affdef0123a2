"""Settings of the manual."""

import sys
from pathlib import Path

import sage_spinpoly

sys.path.insert(0, str(Path(__file__).parent))

project = "sage_spinpoly"
author = "The sage_spinpoly developers"
release = sage_spinpoly.__version__
html_show_copyright = False
html_theme = "furo"
html_title = f"sage_spinpoly {release}"

# The third copies MathJax into the built manual, so that formulas show without a network.
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline", "generated"]
exclude_patterns = ["_build"]
default_role = "math"  # as in Sage
highlight_language = "sage"  # see generated.py
autodoc_member_order = "bysource"
autodoc_typehints = "none"
# Methods that only the other parts of the package need. They may change in any release.
# A name here is hidden in every class. To hide it in one, put ":meta private:" in its docstring.
_INTERNAL = """
    arrangement as_automatic basis_assumed best_valid between blocks body caption cells claim
    columns costs decreasing forcing formatted from_document from_parts in_words is_lower_bound
    leaves_room leeway lift listed_quasipinning model_system moves numeric_bound of places
    problem_keys ranked ranked_slacks reach rule selected sides slack_of_sorted slack_of_sums space
    sparse_rows states_name states_of title tops widened widths with_nearest with_rays
"""
autodoc_default_options = {"members": True, "exclude-members": ",".join(_INTERNAL.split())}
