"""A methods paragraph for a paper, with its references."""

from collections.abc import Iterable
from html import escape
from typing import Any

from ..._catalog.records import describe_values, find_record
from ..._checks import list_names
from .._steps.estimation import Result
from . import caveats
from .text import REFERENCE_WORDS, paragraph, value_words, window_words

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


def describe(result: Result, versions: dict[str, str], options: Iterable[str]) -> str:
    """Write a methods paragraph, with references; ``options`` are the measure's own."""
    con, chosen = result.con, result.settings
    steps = [REFERENCE_WORDS[chosen.reference]]
    if chosen.notch:
        steps.append(f"notch-filtered at {chosen.notch:g} Hz and its harmonics")
    verb = "resampled to" if chosen.resample else "sampled at"
    steps.append(f"{verb} {con.attrs['sfreq']:.5g} Hz")
    titles = [found.title for found in result.findings]
    bands = " and ".join(titles)
    where = f"in {bands}" if chosen.bands else "without a band-pass filter"
    when = "over the whole period"
    if chosen.duration is not None:
        when = f"in {window_words(chosen)}"
    resolved = dict(chosen.options) | result.resolved
    used = ", ".join(
        f"{n} = {value_words(resolved[n])}" for n in options if n in resolved
    )
    text = (
        f"The {con.n_nodes} signals were {list_names(steps)}. Networks were estimated "
        f"{where}, {when}, with {chosen.measure} ({used}) of mne-rpplv "
        f"{versions['mne-rpplv']}, on MNE-Python {versions['mne']}. The measure was: "
        f"{describe_values(con).label}. Data marked as bad was left out. "
    )
    text += _zero_lag(con, titles)
    if any(found.states for found in result.findings):
        count = "was given" if chosen.n_states else "was chosen from the data"
        text += (
            f"States were found as change points of the network; their number {count}. "
        )
    text += caveats.significance(con)
    record = find_record(chosen.measure)
    cited = list(record.references if record else ())
    if con.attrs.get("zero_lag") == "remove":
        cited.append(_UNMIXING_REFERENCE)
    if chosen.duration is not None and describe_values(con).is_pvalue:
        text += " The windows' p-values were joined by the test of Simes (1986)."
        cited.append(_SIMES_REFERENCE)
    cited.append(_MNE_REFERENCE)
    items = "".join(f"<li>{escape(entry)}</li>" for entry in cited)
    return f"{paragraph(text)}<h5>References</h5><ul>{items}</ul>"


def _zero_lag(con: Any, bands: list[str]) -> str:
    if con.attrs.get("zero_lag") == "remove":
        quantity = describe_values(con)
        is_complex = not (quantity.directed or quantity.signed)
        lagged = ", and only the imaginary part of each edge was kept" * is_complex
        return (
            "Coupling at zero lag was removed, true coupling included: the signals "
            "were unmixed by orthogonalizing the innovations of a vector "
            f"autoregression (Pascual-Marqui et al. 2017){lagged}. "
        )
    if shares := caveats.zero_lag_shares(con, bands):
        return (
            "Coupling at zero lag, which volume conduction and the reference can "
            f"cause, was kept; its share of the network was {shares}. "
        )
    return ""
