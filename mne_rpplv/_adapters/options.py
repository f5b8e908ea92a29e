"""The options that every measure shares: their types, defaults and documentation."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict, TypeVar

import mne

from .._types import Picks
from .preparation import prepare
from .results.records import Record

Function = TypeVar("Function", bound=Callable[..., Any])


class CommonOptions(TypedDict, total=False):
    """The keywords of every measure. Their defaults are those of ``prepare``."""

    fmin: float | Sequence[float] | None
    fmax: float | Sequence[float] | None
    duration: float | None
    overlap: float
    zero_lag: Literal["keep", "remove"]
    average: bool
    picks: Picks
    tmin: float | None
    tmax: float | None
    reject_by_annotation: bool
    full_rate: bool
    sfreq: float | None
    names: Sequence[str] | None
    n_jobs: int | None
    verbose: bool | str | int | None


_DOCS = {
    "%(data)s": """\
data : Raw | Epochs | Evoked | SourceEstimate | iterable | ndarray
    The signals: an MNE object, a list or generator of source estimates or arrays
    (one for each epoch, read once), or an array of shape ``([n_epochs,] n_nodes,
    n_times)`` with ``sfreq``. Complex data is taken as analytic. A Raw that is
    not preloaded is read in blocks. The input is never modified.""",
    "%(options)s": """\
fmin, fmax : float | sequence of float | None
    Edges of the band in Hz. Sequences give one network for each band. With
    neither, nothing is filtered.
duration : float | None
    Length of the sliding windows in seconds. ``None`` gives one static network.
overlap : float
    Overlap of consecutive windows in seconds.
zero_lag : "keep" | "remove"
    ``"remove"`` gives only the coupling that volume conduction, the reference and
    source leakage cannot make, and loses true coupling at zero lag with them.
    ``"keep"`` gives the method as published.
average : bool
    Whether to pool the statistics of the epochs, or to give each its own network.
picks : str | array-like | slice | None
    Channels by name, type or index. ``None`` takes the good data channels.
tmin, tmax : float | None
    First and last time to use, in seconds on the input's ``times`` axis. Data
    outside them has no influence, also not through the filter.
reject_by_annotation : bool
    Whether to leave out what BAD annotations cover. Joins are never crossed.
full_rate : bool
    Whether to use every sample. Otherwise the phase locking values and the partial
    correlation take a band of a fast recording at a lower rate, which moves a value
    by a few thousandths at most. ``attrs["sfreq_used"]`` holds each band's rate.
sfreq : float | None
    Sampling rate in Hz. Needed for arrays only.
names : sequence of str | None
    Names of the nodes, for arrays and source estimates.
n_jobs : int | None
    Number of threads; ``-1`` uses all cores.
verbose : bool | str | int | None
    How much to log, as in :func:`mne.verbose`.""",
    "%(con)s": """\
con : Connectivity
    An mne-connectivity object. ``con.get_data("dense")`` has shape
    ``([n_epochs,] n_nodes, n_nodes[, n_bands][, n_windows])``, with an axis only
    where ``average=False``, sequences of band edges or ``duration`` ask for one.
    ``con.attrs`` holds the settings.""",
}


def measure(record: Record) -> Callable[[Function], Function]:
    """Make a function a measure, which keeps its ``record`` as an attribute.

    Its signature spells out ``**options``, and ``verbose`` is applied. Its docstring
    gains ``%(data)s``, ``%(options)s``, ``%(con)s`` and ``%(references)s``.
    """

    def decorate(function: Function) -> Function:
        wrapper = _with_common_options(function, record)
        wrapper.record = record
        cited = "\n\n".join(
            textwrap.fill(entry, 80, break_on_hyphens=False)
            for entry in record.references
        )
        return documented(_DOCS | {"%(references)s": cited})(wrapper)

    return decorate


def _with_common_options(function: Callable[..., Any], record: Record) -> Any:
    own = inspect.signature(function)
    *own_parameters, _ = own.parameters.values()
    parameters = inspect.signature(prepare).parameters.values()
    common = [each for each in parameters if each.kind is each.KEYWORD_ONLY]
    signature = own.replace(parameters=[*own_parameters, *common])

    @functools.wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        try:
            signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function.__name__}(): {error}") from None
        if record.sees_no_lag and kwargs.get("zero_lag") == "remove":
            raise ValueError(
                f'zero_lag="remove" has no meaning for {function.__name__}, '
                f'{record.sees_no_lag}. Use partial_plv, or zero_lag="keep".'
            )
        level = kwargs.pop("verbose", None)
        if level is None:  # The level is global: threads must not reset it.
            return function(*args, **kwargs)
        with mne.use_log_level(level):
            return function(*args, **kwargs)

    wrapper.__signature__ = signature  # type: ignore[attr-defined]
    return wrapper


def documented(texts: Mapping[str, str]) -> Callable[[Function], Function]:
    """Replace the placeholders in a function's docstring with shared texts."""

    def fill(function: Function) -> Function:
        function.__doc__ = inspect.cleandoc(function.__doc__ or "")
        for placeholder, text in texts.items():
            function.__doc__ = function.__doc__.replace(placeholder, text)
        return function

    return fill
