import inspect
import re
import sys

import skcomplexity

project = "skcomplexity"
copyright = "2026, the skcomplexity developers"
release = skcomplexity.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "numpydoc",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "literal"
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["layout.css"]
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False


def link_names(app, name, source):
    """Turn `Name` into a link to its page. The Markdown thus stays readable outside Sphinx."""

    def link(match):
        target = skcomplexity
        for part in (match[1] or "").split("."):
            target = getattr(target, part, None) if part in getattr(target, "__all__", ()) else None
        if target is None or inspect.ismodule(target):
            return match[0]
        return f"{{py:obj}}`{match[1]} <skcomplexity.{match[1]}>`"

    if not name.startswith("generated/"):
        source[0] = re.sub(r"(?s:```.*?```)|`([\w.]+)`|`[^`]*`", link, source[0])


def defining_module(app, module, name):
    """Our functions give the package as their module, for the sake of pickles."""
    value = getattr(sys.modules[module], name.partition(".")[0], None)
    return getattr(value, "__globals__", {}).get("__name__")


def setup(app):
    app.connect("viewcode-follow-imported", defining_module)
    app.connect("source-read", link_names)
