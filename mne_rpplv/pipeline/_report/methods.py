"""A methods paragraph for a paper, with its references."""

from html import escape

from ..._catalog.options import own_options
from ..._catalog.records import describe_values, find_record
from ..._checks import list_names
from . import caveats
from .contents import Contents
from .text import paragraph, value_words, window_words

_MNE_REFERENCE = (
    "Gramfort et al. (2013). MEG and EEG data analysis with MNE-Python. Frontiers in "
    "Neuroscience 7, 267."
)
_UNMIXING_REFERENCE = (
    "Pascual-Marqui et al. (2017). Innovations orthogonalization. arXiv:1708.05931."
)
_SIMES_REFERENCE = (
    "Simes (1986). An improved Bonferroni procedure for multiple tests of "
    "significance. Biometrika 73, 751-754."
)


def describe(contents: Contents) -> str:
    """Write a methods paragraph, with references."""
    con, quantity = contents.con, describe_values(contents.con)
    opening = f"The nodes were {con.n_nodes} {contents.words.plural}."
    if contents.steps:
        opening = f"The {con.n_nodes} signals were {list_names(contents.steps)}."
    sentences = [opening, _estimation(contents), f"The measure was: {quantity.label}."]
    if con.attrs.get("reject_by_annotation"):
        sentences.append("Data marked as bad was left out.")
    sentences += [*contents.remarks, _zero_lag(contents)]
    if any(found.states for found in contents.findings):
        is_given = contents.settings.get("n_states")
        count = "was given" if is_given else "was chosen from the data"
        sentences.append(
            f"States were found as change points of the network; their number {count}."
        )
    sentences.append(caveats.significance(con))
    record = find_record(con.method)
    cited = [*(record.references if record else ()), *contents.references]
    if con.attrs.get("zero_lag") == "remove":
        cited.append(_UNMIXING_REFERENCE)
    if "times" in con.dims and quantity.is_pvalue:
        sentences.append(
            "The windows' p-values were joined by the test of Simes (1986)."
        )
        cited.append(_SIMES_REFERENCE)
    items = "".join(f"<li>{escape(entry)}</li>" for entry in [*cited, _MNE_REFERENCE])
    text = " ".join(filter(None, sentences))
    return f"{paragraph(text)}<h5>References</h5><ul>{items}</ul>"


def _estimation(contents: Contents) -> str:
    con, settings, versions = contents.con, contents.settings, contents.versions
    if find_record(con.method) is None:
        return (
            f"The network was computed by the method {con.method or 'of the user'}, "
            f"and drawn with mne-rpplv {versions['mne-rpplv']}."
        )
    where = "without a band-pass filter"
    if contents.findings[0].edges_hz:
        where = f"in {list_names(contents.bands, len(contents.bands))}"
    when = f"in {window_words(con)}" if "times" in con.dims else "over the whole period"
    if (n_epochs := con.attrs.get("n_epochs_used") or 1) > 1:
        when += f", from {n_epochs} epochs"
    used = ", ".join(
        f"{name} = {value_words(settings[name])}"
        for name in own_options(con.method)
        if settings.get(name) is not None
    )
    release = con.attrs.get("mne_rpplv_version", versions["mne-rpplv"])
    return (
        f"Networks were estimated {where}, {when}, with {con.method}"
        f"{f' ({used})' if used else ''} of mne-rpplv {release}, on MNE-Python "
        f"{versions['mne']}."
    )


def _zero_lag(contents: Contents) -> str:
    if contents.con.attrs.get("zero_lag") == "remove":
        quantity = describe_values(contents.con)
        quantity = quantity.difference_of or quantity
        is_complex = not (quantity.directed or quantity.signed)
        lagged = ", and only the imaginary part of each edge was kept" * is_complex
        return (
            "Coupling at zero lag was removed, true coupling included: the signals "
            "were unmixed by orthogonalizing the innovations of a vector "
            f"autoregression (Pascual-Marqui et al. 2017){lagged}."
        )
    if find_record(contents.con.method) is None:
        return ""
    kept = f"Coupling at zero lag, which {contents.words.mixing} can cause, was kept"
    shares = caveats.zero_lag_shares(contents)
    return f"{kept}; its share of the network was {shares}." if shares else f"{kept}."
