"""The significance of edges, against surrogate data."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, Literal, TypeAlias, overload

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.stats import false_discovery_control

from .._catalog.records import describe_values
from .._checks import check_choice, check_count, check_flag
from .._logging import progress, warn
from .._threads import count_threads, thread_map
from .._types import AnyConnectivity, Data, Seed, Verbose
from ._edge_values import as_result, edge_values, pvalues_like
from ._null_models import SURROGATES, make_null_model
from ._reruns import without_messages

Correction: TypeAlias = Literal["fdr", "max"] | None
Surrogate: TypeAlias = Literal["time_shift", "phase", "trial_shuffle"]
Tail: TypeAlias = Literal["greater", "less", "two-sided"] | None

_TAILS: dict[str, Callable[..., NDArray[np.float64]]] = {
    "greater": np.positive,
    "less": np.negative,
    "two-sided": np.abs,
}
_ALPHA = 0.05
_TIE = 1e-10  # Values this close, relative to their size, differ by rounding alone.


@overload
def surrogate_test(
    measure: Callable[..., object],
    data: Data,
    *,
    output: list[str] | tuple[str, ...],
    n_surrogates: int = ...,
    correction: Correction = ...,
    surrogate: Surrogate = ...,
    tail: Tail = ...,
    within_windows: bool = ...,
    rng: Seed = ...,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
    **options: Any,
) -> list[AnyConnectivity]: ...
@overload
def surrogate_test(
    measure: Callable[..., AnyConnectivity | NDArray[Any]],
    data: Data,
    *,
    n_surrogates: int = ...,
    correction: Correction = ...,
    surrogate: Surrogate = ...,
    tail: Tail = ...,
    within_windows: bool = ...,
    rng: Seed = ...,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
    **options: Any,
) -> AnyConnectivity: ...
@overload
def surrogate_test(
    measure: Callable[..., Sequence[AnyConnectivity | NDArray[Any]]],
    data: Data,
    *,
    n_surrogates: int = ...,
    correction: Correction = ...,
    surrogate: Surrogate = ...,
    tail: Tail = ...,
    within_windows: bool = ...,
    rng: Seed = ...,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
    **options: Any,
) -> list[AnyConnectivity]: ...
def surrogate_test(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int = 1000,
    correction: Correction = None,
    surrogate: Surrogate = "time_shift",
    tail: Tail = None,
    within_windows: bool = True,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
    **options: Any,
) -> AnyConnectivity | list[AnyConnectivity]:
    """Test each edge against surrogate data in which the nodes are independent.

    The null hypothesis is independence for every measure. A significant edge of a
    partial or conditional measure therefore need not be a direct one, and a significant
    directed edge does not by itself prove the direction.

    Parameters
    ----------
    measure : callable
        A measure of this package, for which the data is filtered once and automatic
        choices are made once, on the real data. Or any function of the data that
        returns an mne-connectivity object or an array of shape ``(n_nodes, n_nodes)``:
        it gets surrogates of the same kind as ``data``.
    data : Raw | Epochs | Evoked | SourceEstimate | iterable | ndarray
        The signals, as the measure takes them. They are held in memory.
    n_surrogates : int
        The number of surrogates. No p-value is below ``1 / (n_surrogates + 1)``.
    correction : None | "fdr" | "max"
        How to correct for testing all edges, bands, windows and epochs: not at all, by
        Benjamini and Hochberg's false discovery rate, or for the family-wise error by
        comparing with each surrogate's largest value.
    surrogate : "time_shift" | "phase" | "trial_shuffle"
        ``"time_shift"`` rotates each node in time and keeps its waveform. ``"phase"``
        randomises its Fourier phases and keeps its spectrum; it has more power on short
        data, above all with ``"fdr"``, but assumes Gaussian signals.
        ``"trial_shuffle"`` reorders its epochs and keeps the evoked response, so that
        it tests for coupling beyond the stimulus.
    tail : None | "greater" | "less" | "two-sided"
        Which values count as extreme; ``"two-sided"`` compares magnitudes. None takes
        ``"less"`` for p-values, ``"two-sided"`` for correlations and for measures of
        other packages, and ``"greater"`` for the rest, including dPTE.
    within_windows : bool
        Whether to shift or randomise within each window, so that a window of a seizure
        is compared with its own dynamics. False does so across each whole clean
        stretch, which assumes stationary data. Only for this package's measures.
    rng : int | Generator | None
        The seed or generator of the surrogates. The result is the same for any
        ``n_jobs``.
    n_jobs : int | None
        Number of threads; ``-1`` uses all cores.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`. A long test shows a progress bar.
    **options : dict
        The options of the measure.

    Returns
    -------
    pvalues : Connectivity
        With the axes, names and settings of the measure's own result, and ones on the
        diagonal. A list if the measure returns a list.

    See Also
    --------
    compare_maps : Test a whole network against a reference.

    References
    ----------
    Phipson and Smyth (2010). Permutation p-values should never be zero. Statistical
    Applications in Genetics and Molecular Biology 9, article 39.

    Nichols and Holmes (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=10, rng=0)
    >>> pvalues = rp.stats.surrogate_test(
    ...     rp.cross_correlation, raw, n_surrogates=99, correction="max", rng=0
    ... )
    >>> float(pvalues.get_data("dense")[0, 1])  # No surrogate reaches the true link.
    0.01
    """
    n_surrogates = check_count("n_surrogates", n_surrogates)
    check_choice("correction", correction, (None, "fdr", "max"))
    check_choice("surrogate", surrogate, SURROGATES)
    check_choice("tail", tail, (None, *_TAILS))
    within_windows = check_flag("within_windows", within_windows)
    count_threads(n_jobs)
    seeds = np.random.default_rng(rng).integers(2**63, size=n_surrogates).tolist()
    names = getattr(data, "ch_names", None)

    def as_results(returned: Any) -> list[Any]:
        is_many = isinstance(returned, list | tuple)
        return [as_result(one, names) for one in (returned if is_many else [returned])]

    with nullcontext() if verbose is None else mne.use_log_level(verbose):
        model = make_null_model(
            measure,
            data,
            surrogate,
            options,
            within_windows=within_windows,
            apart=correction == "max",
            n_jobs=n_jobs,
        )
        tallies = [
            _Tally(con, tail or _default_tail(con), n_surrogates)
            for con in as_results(model.observed)
        ]
        with without_messages():
            for band, draw in enumerate(model.draws):
                bands = slice(band, band + 1) if model.n_draws > 1 else slice(None)
                drawn = progress(
                    thread_map(draw, seeds, n_jobs), len(seeds), "Surrogates"
                )
                for index, returned in enumerate(drawn):
                    for tally, con in zip(tallies, as_results(returned), strict=True):
                        tally.add(con, index, bands)
        results = [
            tally.finish(correction, surrogate=surrogate, within_windows=within_windows)
            for tally in tallies
        ]
    return results if isinstance(model.observed, list | tuple) else results[0]


class _Tally:
    """Counts how often the surrogates reach each of one result's values."""

    def __init__(self, con: Any, tail: str, n_surrogates: int) -> None:
        self.con, self.tail = con, tail
        statistic = _TAILS[tail](edge_values(con))
        self.threshold = statistic * (1 - _TIE * np.sign(statistic))
        self.n_reached = np.zeros(statistic.shape, dtype=int)
        self.maxima = np.full(n_surrogates, -np.inf)
        self.converged = True

    def add(self, con: Any, index: int, bands: slice) -> None:
        """Count one surrogate's result, which covers the given bands."""
        statistic, threshold = (
            _TAILS[self.tail](edge_values(con)),
            self.threshold[:, bands],
        )
        if statistic.shape != threshold.shape:
            raise ValueError(
                f"The measure gave shape {statistic.shape} for a surrogate and "
                f"{threshold.shape} for the data. It must not choose its nodes, "
                "windows or epochs by the signals' values."
            )
        # A surrogate with no value is no evidence against the null.
        statistic[np.isnan(statistic)] = np.inf
        self.n_reached[:, bands] += statistic >= threshold
        highest = statistic.max(where=~np.isnan(threshold), initial=-np.inf)
        self.maxima[index] = max(self.maxima[index], highest)
        self.converged &= bool(con.attrs.get("converged", True))

    def finish(self, correction: str | None, **attrs: Any) -> Any:
        """Give the p-values as a result."""
        n_surrogates, is_edge = len(self.maxima), ~np.isnan(self.threshold)
        n_reached = self.n_reached[is_edge]
        if correction == "max":
            below = np.searchsorted(np.sort(self.maxima), self.threshold[is_edge])
            n_reached = n_surrogates - below
        found = (n_reached + 1) / (n_surrogates + 1)
        n_rivals = 1
        if correction == "fdr":
            # Counting each undirected edge twice does not change the adjustment.
            found = false_discovery_control(found)
            if not (found < _ALPHA).any():
                n_rivals = len(found) // (1 if self.con.attrs.get("directed") else 2)
        _warn_if_too_few(n_surrogates, max(n_rivals, 1))
        if not self.converged:
            warn("The solver did not converge on every surrogate. Raise max_iter.")
        pvalues = np.full(is_edge.shape, np.nan)
        pvalues[is_edge] = found
        return pvalues_like(
            self.con,
            pvalues,
            n_surrogates=n_surrogates,
            correction=correction,
            tail=self.tail,
            converged=self.converged and bool(self.con.attrs.get("converged", True)),
            **attrs,
        )


def _default_tail(con: Any) -> str:
    if con.attrs.get("output") == "lag":
        raise ValueError(
            "A lag cannot be tested: unrelated nodes have lags of any size. Test "
            'output="peak", and read the lags of its significant edges.'
        )
    quantity = describe_values(con)
    if quantity.is_pvalue:
        return "less"
    is_known = "mne_rpplv_version" in con.attrs and con.method != "custom"
    has_sign = not is_known or (quantity.signed and quantity.neutral == 0)
    return "two-sided" if has_sign else "greater"


def _warn_if_too_few(n_surrogates: int, n_rivals: int) -> None:
    """Warn if an edge that beats every surrogate would not be significant."""
    if n_surrogates < (needed := round(n_rivals / _ALPHA)):
        among = f" alone among {n_rivals} edges" if n_rivals > 1 else ""
        other = ', or use correction="max"' if n_rivals > 1 else ""
        warn(
            f"n_surrogates={n_surrogates} is too small: no edge can reach p < {_ALPHA}"
            f"{among}, so none is significant. Raise it to {needed} or more{other}."
        )
