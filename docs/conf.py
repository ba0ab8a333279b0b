"""The site: sphinx-build -W docs OUT. It needs the extra docs, and no network."""

from docutils import nodes
from latex2mathml.converter import convert

import aspr

project = "aspr"
release = aspr.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
html_theme = "furo"
html_title = f"aspr {release}"
html_show_copyright = False
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
# The sections are known and in order, and match the signature.
numpydoc_validation_checks = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR07", "RT01"}
# These are only ever returned or raised, so their constructors are not public.
numpydoc_validation_exclude = {
    r"\.(Rankings?|Explanation|CommunityProfile|Significance|ConvergenceWarning|NotFittedError)$"
}


def write_mathml(translator, node):
    """Browsers draw MathML themselves, so the site needs no script for its formulas."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    translator.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
