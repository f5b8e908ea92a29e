"""One bibliography, to which every citation such as "Holm (1979)" becomes a link.

Its entries come from the References of the public docstrings, which include those of
the measures' records. Works that only the manual cites are the content of the
``bibliography`` directive. A citation with no entry is a warning.
"""

import importlib
import inspect
import re

from docutils import nodes
from numpydoc.docscrape import NumpyDocString
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

PAGE = "bibliography"
_NAME = r"[A-Z][^\W\d_]+(?:-[A-Z]\w+)?"
_YEAR = r"(?:19|20)\d\d"
_ENTRY = re.compile(rf"({_NAME})[^()]* \(({_YEAR})\)\. ")
# "Holm (1979)" or "(Holm 1979)", also with "et al." or a second author.
_CITATION = re.compile(
    rf"({_NAME})(?:\set\sal\.|\sand\s(?:van\sde\s)?{_NAME})?"
    rf"\s(?:\(({_YEAR})\)|({_YEAR})(?=[);]))"
)


def _anchor(first_author, year):
    return nodes.make_id(f"{first_author}-{year}")


def _docstring_references(packages):
    for package in map(importlib.import_module, packages):
        for name in package.__all__:
            if callable(public := getattr(package, name)):
                lines = NumpyDocString(inspect.getdoc(public))["References"]
                yield from "\n".join(lines).split("\n\n")


class Bibliography(SphinxDirective):
    """List the docstrings' references together with the directive's own."""

    has_content = True

    def run(self):
        """Give one paragraph for each work, sorted by author and year."""
        own = "\n".join(self.content).split("\n\n")
        entries = {}
        for text in [*_docstring_references(self.config.bibliography_packages), *own]:
            entry = " ".join(text.split())
            if match := _ENTRY.match(entry):
                entries.setdefault(_anchor(*match.groups()), entry)
        self.env.bibliography_anchors = set(entries)
        return [
            nodes.paragraph("", entry, ids=[anchor])
            for anchor, entry in sorted(entries.items())
        ]


def link_citations(app, doctree, docname):
    """Turn the citations in a page's prose into links."""
    if docname == PAGE:
        return
    page = app.builder.get_relative_uri(docname, PAGE)
    for text in list(doctree.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.paragraph):
            continue
        parts, position = [], 0
        for match in _CITATION.finditer(text):
            anchor = _anchor(match[1], match[2] or match[3])
            if anchor in app.env.bibliography_anchors:
                link = nodes.reference("", match[0], refuri=f"{page}#{anchor}")
                parts += [nodes.Text(text[position : match.start()]), link]
                position = match.end()
            elif not _ENTRY.match(" ".join(text.split())):
                logging.getLogger(__name__).warning(
                    f"{match[0]!r} is in no docstring's References, nor in {PAGE}.rst",
                    location=text.parent,
                )
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(text[position:])])


def setup(app):
    """Register the extension."""
    app.add_config_value("bibliography_packages", [], "env")
    app.add_directive("bibliography", Bibliography)
    app.connect("env-get-outdated", lambda *_: [PAGE])  # A docstring may have changed.
    app.connect("doctree-resolved", link_citations)
    return {"parallel_read_safe": False}
