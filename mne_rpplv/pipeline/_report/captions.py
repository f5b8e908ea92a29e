"""How to read each figure of a network."""

from typing import Any

from ..._catalog.records import describe_values
from .contents import Contents


def timeline(contents: Contents, con: Any) -> str:
    """Explain the rows of the edges over time."""
    quantity, colors = describe_values(con), _difference(contents, con)
    if quantity.is_mirrored and quantity.difference_of is None:
        colors = "In red the row's first node leads, and in blue its second."
    tested = (
        "Only significant values are shown. An edge may be there before and after the "
        "windows in which it passes the test."
    )
    return _join(
        "Each row is an edge, and those that are active earliest are at the top. That "
        "order is no test of where a change begins: weak edges get a place in it too.",
        tested * ("alpha" in con.attrs),
        colors,
        "Grey times have no window of their own"
        + (", or weak coupling." if quantity.is_time else "."),
        "Red lines are annotations." * bool(contents.marks),
    )


def matrix(contents: Contents, con: Any, opening: str | None = None) -> str:
    """Explain the cells of a matrix, after ``opening`` if that says which they are."""
    quantity, is_tested = describe_values(con), "alpha" in con.attrs
    direction = "An edge runs from its row to its column." * bool(quantity.directed)
    if con.method == "evoked_potential_map":
        direction = "A row is a stimulated contact, and a column a recording one."
    if quantity.is_mirrored and quantity.difference_of is None:
        direction = "In a red cell, the row leads the column."
    grey = "Grey cells have no value."
    if quantity.is_time:
        lack = "weak coupling" if quantity.is_mirrored else "no response"
        grey = f"Grey cells have {lack}, or were not measured."
    return _join(
        opening or ("Only the significant edges." if is_tested else "All edges."),
        "" if opening else diluted(con),
        direction,
        _difference(contents, con),
        grey,
        "Names are thinned where they crowd.",
    )


def strongest(contents: Contents, con: Any) -> str:
    """Explain the lines of a circle or a brain."""
    which = passed(contents, con) or "edges, which were not tested against chance"
    return _join(f"The strongest {which}.", diluted(con), lines(contents, con))


def passed(contents: Contents, con: Any) -> str:
    """Name the edges that passed a test; empty if there was none."""
    if describe_values(con).is_pvalue:
        return f"edges with p below {contents.alpha:g}"
    return "significant edges" * ("alpha" in con.attrs)


def lines(contents: Contents, con: Any) -> str:
    """Say what the arrows, the colours of a difference and the red nodes stand for."""
    quantity, (first, second) = describe_values(con), contents.conditions
    meaning = _difference(contents, con)
    if quantity.is_mirrored:
        meaning = "An arrow starts at the node that leads"
        is_difference = quantity.difference_of is not None
        meaning += f" more in {first} than in {second}." if is_difference else "."
    zone = "Red rings or names mark the given onset zone." * bool(contents.onset_zone)
    style = "Colour shows the delay, and width the strength." * quantity.is_time
    if style and quantity.is_mirrored and quantity.difference_of is None:
        style += " A white line with no arrow has no delay, which mixing can cause."
    return _join(meaning, style, zone)


def diluted(con: Any) -> str:
    """Warn that the mean of a tested network is below its significant values."""
    if (
        "alpha" in con.attrs
        and "times" in con.dims
        and describe_values(con).is_strength
    ):
        return "Each value is a mean in which a window that fails the test has no edge."
    return ""


def _difference(contents: Contents, con: Any) -> str:
    quantity, (first, second) = describe_values(con), contents.conditions
    if con.attrs.get("contrast") != "difference" or not quantity.signed:
        return ""
    if quantity.has_arbitrary_sign:  # Only the size has a colour.
        return ""
    return f"Red is larger in {first}, and blue is larger in {second}."


def _join(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
