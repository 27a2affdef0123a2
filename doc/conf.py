"""Settings of the manual."""

import sys
from pathlib import Path

import sage_spinpoly

sys.path.insert(0, str(Path(__file__).parent))

project = "sage_spinpoly"
author = "The sage_spinpoly developers"
release = sage_spinpoly.__version__
html_show_copyright = False
html_theme_options = {"page_width": "1100px", "description": "Spin polytopes, exactly"}

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "generated"]
exclude_patterns = ["_build"]
default_role = "math"  # as in Sage
highlight_language = "text"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
