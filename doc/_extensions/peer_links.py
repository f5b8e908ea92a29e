"""Link the names of MNE, mne-connectivity and SciPy to their manuals, with no network.

These manuals keep each function or class at ``generated/<public name>.html``. So the
installed package can stand in for the inventory that intersphinx would download.
"""

import inspect
import pkgutil

from docutils import nodes
from sphinx.util import logging

MANUALS = {
    "mne": "https://mne.tools/stable",
    "mne_connectivity": "https://mne.tools/mne-connectivity/stable",
    "scipy": "https://docs.scipy.org/doc/scipy/reference",
}


def link_to_manual(app, env, node, content):
    """Resolve a reference to a peer's function, class or method."""
    name = node["reftarget"]
    package, _, rest = name.partition(".")
    if node["refdomain"] != "py" or package not in MANUALS or not rest:
        return None
    try:
        pkgutil.resolve_name(name)
    except (AttributeError, ImportError):
        logging.getLogger(__name__).warning(f"{name} does not exist", location=node)
        return None
    parent = name.rpartition(".")[0]
    page = parent if inspect.isclass(pkgutil.resolve_name(parent)) else name
    address = f"{MANUALS[package]}/generated/{page}.html#{name}"
    return nodes.reference("", "", content, internal=False, refuri=address)


def setup(app):
    """Register the extension."""
    app.connect("missing-reference", link_to_manual)
    return {"parallel_read_safe": True}
