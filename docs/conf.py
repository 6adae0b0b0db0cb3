import skcomplexity

project = "skcomplexity"
copyright = "2026, the skcomplexity developers"
release = skcomplexity.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "literal"
html_theme = "furo"
myst_heading_anchors = 2
autodoc_typehints = "none"
numpydoc_show_class_members = False
