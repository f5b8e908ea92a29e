"""A network with only the edges that passed a test."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._catalog.records import describe_values
from .._checks import check_choice, check_number, list_names
from .._logging import logger, warn
from .._types import AnyConnectivity
from ._corrections import adjust
from ._edge_values import (
    TEST_DRAWS,
    distinct_edges,
    edge_values,
    is_mirrored,
    portable_settings,
    result_like,
)
from ._matching import check_same_axes, unique_names


def keep_significant(
    con: AnyConnectivity,
    pvalues: AnyConnectivity,
    *,
    alpha: float = 0.05,
    correction: Literal["fdr", "max"] | None = "fdr",
) -> AnyConnectivity:
    """Copy a network with only its significant edges, for any figure or table.

    Parameters
    ----------
    con : Connectivity
        Any network, or the difference of a comparison.
    pvalues : Connectivity
        Its p-values, with the same nodes, bands, windows and epochs: from a measure's
        ``output="pvalue"``, from :func:`surrogate_test` or from a comparison.
    alpha : float
        An edge is kept if its corrected p-value is at most this.
    correction : None | "fdr" | "max"
        How to correct for testing all edges, bands, windows and epochs: not at all, by
        Benjamini and Hochberg's false discovery rate, or for the family-wise error by
        Holm's procedure. An undirected edge counts once. P-values that their own test
        has already corrected are used as they are.

    Returns
    -------
    significant : Connectivity
        The other edges hold the value that means "no connection": 0 for most
        measures, 0.5 for dPTE, and NaN for lags and latencies. Its ``attrs`` hold
        ``alpha``, the ``correction`` that the p-values have had, and the number of
        their surrogates or permutations.

    See Also
    --------
    surrogate_test : P-values for any measure.
    compare_conditions : P-values for the difference of two conditions.

    References
    ----------
    Benjamini and Hochberg (1995). Controlling the false discovery rate. Journal of the
    Royal Statistical Society B 57, 289-300.

    Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian
    Journal of Statistics 6, 65-70.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=10, rng=0)
    >>> con, pvalues = rp.granger_causality(raw, output=["gc", "pvalue"])
    >>> kept = rp.stats.keep_significant(con, pvalues, alpha=0.01).get_data("dense")
    >>> bool(kept[0, 1] > 0), float(kept[1, 0])  # The flow runs one way.
    (True, 0.0)
    """
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    check_choice("correction", correction, (None, "fdr", "max"))
    values, names, found = _aligned(con, pvalues)
    applied = pvalues.attrs.get("correction")
    if applied == "fdr" and correction == "max":
        warn(
            "The p-values are already corrected for the false discovery rate, and are "
            'used as they are. For the family-wise error, test with correction="max".'
        )

    quantity = describe_values(con)
    # Such values say the same both ways, so both ways stay or go together.
    is_paired = is_mirrored(values, quantity.neutral)
    is_symmetric = np.allclose(found, found.swapaxes(-1, -2), atol=0, equal_nan=True)
    is_undirected = np.allclose(values, values.swapaxes(-1, -2), atol=0, equal_nan=True)
    both_ways = not (is_symmetric and (is_undirected or is_paired))
    is_tested = distinct_edges(len(names), both_ways=both_ways) & ~np.isnan(found)
    passed = np.zeros(found.shape, dtype=bool)
    passed[is_tested] = (
        adjust(found[is_tested], None if applied else correction) <= alpha
    )
    n_networks = found.size // len(names) ** 2
    among = f", counted in each of {n_networks} networks" if n_networks > 1 else ""
    logger.info(f"{passed.sum()} of {is_tested.sum()} edges are significant{among}.")
    if not passed.any() and not applied:
        _warn_if_out_of_reach(pvalues, alpha, int(is_tested.sum()) if correction else 1)
    if is_paired or not both_ways:
        passed = passed | passed.swapaxes(-1, -2)

    values[~passed & ~np.isnan(values)] = (
        np.nan if quantity.is_time else quantity.neutral
    )
    test = {key: pvalues.attrs[key] for key in TEST_DRAWS if key in pvalues.attrs}
    test |= {"alpha": alpha, "correction": applied or correction}
    return result_like(con, values, names, **portable_settings(con) | test)


def _aligned(
    con: Any, pvalues: Any
) -> tuple[NDArray[np.float64], list[str], NDArray[np.float64]]:
    """Give the values, their nodes, and the p-values in the order of those nodes."""
    for name, given in {"con": con, "pvalues": pvalues}.items():
        if not hasattr(given, "xarray"):
            raise TypeError(
                f"{name} must be an mne-connectivity object, got "
                f"{type(given).__name__}. For a comparison, give its .difference and "
                "its .pvalues."
            )
    if not (quantity := describe_values(pvalues)).is_pvalue:
        raise ValueError(
            f"pvalues holds {quantity.name}, not p-values. Give the network first, and "
            'then the result of output="pvalue", surrogate_test or a comparison.'
        )
    if describe_values(con).is_pvalue:
        raise ValueError("con holds p-values. Give the network that they test.")
    check_same_axes({"con": con, "pvalues": pvalues}, ("epochs", "freqs", "times"))
    _check_same_signals(con, pvalues)
    names, tested = unique_names("con", con), unique_names("pvalues", pvalues)
    if unmatched := sorted(set(names) ^ set(tested)):
        raise ValueError(
            f"con and pvalues must have the same nodes, but only one has "
            f"{list_names(unmatched)}. Compute both with the same picks."
        )
    rows = np.array([tested.index(name) for name in names])
    return edge_values(con), names, edge_values(pvalues)[..., rows[:, None], rows]


def _check_same_signals(con: Any, pvalues: Any) -> None:
    """Warn of an option, other than the axes, that makes them describe other data."""
    for name in ("zero_lag", "tmin", "tmax", "duration"):
        if name in con.attrs and name in pvalues.attrs:
            ours, theirs = con.attrs[name], pvalues.attrs[name]
            if ours != theirs:
                warn(
                    f"con has {name}={ours!r} and pvalues has {name}={theirs!r}, so "
                    "they may not test these edges. Compute both with the same options."
                )


def _warn_if_out_of_reach(pvalues: Any, alpha: float, n_tests: int) -> None:
    """Warn if an edge that beat every random draw would still not have passed."""
    for option in ("n_surrogates", "n_permutations"):
        n_draws = pvalues.attrs.get(option)
        if n_draws and n_draws + 1 < (needed := math.ceil(n_tests / alpha)):
            warn(
                f"No edge is significant, but with {option}={n_draws} a single edge "
                f"could not be. Raise it to {needed} or more, or run the test itself "
                'with correction="max".'
            )
