"""How closely an estimated network follows a reference map."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._catalog.edges import read_edges
from .._catalog.node_names import order_by_name
from .._catalog.summaries import strength_of
from .._checks import check_count, check_number, list_names
from .._logging import logger, warn
from .._types import AnyConnectivity, Seed

_FEWEST_PAIRS = 3
_BATCH_VALUES = 2**16
_ROUNDING = 1e-12


@dataclass(frozen=True)
class MapComparison:
    """The result of :func:`compare_maps`.

    Attributes
    ----------
    rmse, correlation : float
        Root mean square difference and Pearson correlation over the node pairs.
    rmse_eta, correlation_eta : float
        η: by how many of the surrogates' standard deviations the score is better than
        their mean. It is negative for a score that is worse.
    rmse_pvalue, correlation_pvalue : float
        The share of permutations, counting the true order, that score at least as well.
    precision, recall, f_measure : float
        Agreement on which edges are present. NaN where no edge is there to count.
    n_pairs : int
        The number of pairs that both maps have a value for.
    names : list of str
        The nodes in common, in the order of the reference.
    estimate, reference : ndarray, shape (n_nodes, n_nodes)
        The maps on those nodes, symmetrised if asked and divided by their largest
        value, with NaN on the diagonal.
    surrogate_rmse, surrogate_correlation : ndarray, shape (n_permutations,)
        The scores with the nodes permuted.
    """

    rmse: float
    rmse_eta: float
    rmse_pvalue: float
    correlation: float
    correlation_eta: float
    correlation_pvalue: float
    precision: float
    recall: float
    f_measure: float
    n_pairs: int
    names: list[str] = field(repr=False)
    estimate: NDArray[np.float64] = field(repr=False)
    reference: NDArray[np.float64] = field(repr=False)
    surrogate_rmse: NDArray[np.float64] = field(repr=False)
    surrogate_correlation: NDArray[np.float64] = field(repr=False)


def compare_maps(
    estimate: AnyConnectivity,
    reference: AnyConnectivity,
    *,
    n_permutations: int = 10_000,
    threshold: float = 0.0,
    symmetrize: bool = True,
    band: int | None = None,
    epoch: int | None = None,
    rng: Seed = None,
) -> MapComparison:
    """Score a network against a reference, and against chance.

    Nodes are matched by name. Each map is taken in absolute value, averaged with its
    transpose and scaled to run from 0 to 1 over the pairs that both maps have. Missing
    values are skipped: a pair known in one direction takes that value. Chance is the
    same score with permuted nodes.

    Parameters
    ----------
    estimate, reference : Connectivity
        Results of this package or of mne-connectivity, triangular ones included, in
        which a larger value is a stronger link. Windows are averaged. A difference of
        two networks counts by the size of its changes.
    n_permutations : int
        The number of random orders of the nodes.
    threshold : float
        For precision and recall, an edge of the estimate is present above this share
        of its largest value. An edge of the reference is present unless it is zero.
    symmetrize : bool
        ``False`` compares the two directions of a pair separately.
    band, epoch : int | None
        Which band and epoch to take, by index, of a result that has several.
    rng : int | Generator | None
        The seed or generator of the permutations. The order of the channels has no
        effect on them.

    Returns
    -------
    comparison : MapComparison
        The scores and their surrogate distributions.

    See Also
    --------
    surrogate_test : Test the single edges of one network.
    mne_rpplv.viz.plot_map_comparison : Plot a score against chance.

    Notes
    -----
    Permutations destroy the geometry of the contacts. Two maps that both merely fall
    with distance therefore agree significantly.

    References
    ----------
    Tavildar et al. (2019), as cited in :func:`mne_rpplv.graph_learning`.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_graphical_model(n_samples=2000, rng=0)
    >>> con = rp.partial_correlation(raw, sparsity=0.05)
    >>> comparison = rp.stats.compare_maps(con, truth, n_permutations=999, rng=0)
    >>> comparison.correlation > 0.8
    True
    >>> comparison.correlation_pvalue  # No permutation does as well.
    0.001
    """
    n_permutations = check_count("n_permutations", n_permutations, at_least=2)
    threshold = check_number("threshold", threshold, at_least=0, at_most=1)
    first, first_names = _read("estimate", estimate, band, epoch)
    second, second_names = _read("reference", reference, band, epoch)
    names = [name for name in second_names if name in first_names]
    if len(names) < 3:
        raise ValueError(
            f"The maps share {len(names)} node name(s) and need 3. The estimate has "
            f"{list_names(first_names, 5)}; the reference has "
            f"{list_names(second_names, 5)}. Give the nodes the same names."
        )
    if others := sorted({*first_names, *second_names} - {*names}):
        logger.info(f"Left out {list_names(others)}, which only one of the maps has.")
    first = _prepare(first, [first_names.index(name) for name in names], symmetrize)
    second = _prepare(second, [second_names.index(name) for name in names], symmetrize)

    # By name, so that a seed gives the same permutations in any order of channels.
    by_name = np.ix_(*[order_by_name(names)] * 2)
    scored, target = first[by_name], second[by_name]
    is_pair = ~np.isnan(target)
    rows, columns = np.nonzero(np.triu(is_pair) if symmetrize else is_pair)
    is_known = ~np.isnan(scored[rows, columns])
    found, wanted = scored[rows, columns][is_known], target[rows, columns][is_known]
    _check_comparable(found, wanted)

    def score(orders: NDArray[np.intp]) -> NDArray[np.float64]:
        permuted = scored[orders[:, rows], orders[:, columns]]
        return _scores(permuted, target[rows, columns])

    identity = np.arange(len(names))
    rmse, correlation = score(identity[None])[:, 0].tolist()
    orders = np.random.default_rng(rng).permuted(
        np.tile(identity, (n_permutations, 1)), axis=1
    )
    step = max(_BATCH_VALUES // len(rows), 1)
    rmses, correlations = np.hstack(
        [score(orders[at : at + step]) for at in range(0, n_permutations, step)]
    )
    return MapComparison(
        rmse,
        *_against_chance(-rmse, -rmses),
        correlation,
        *_against_chance(correlation, correlations),
        *_detection(found > threshold, wanted > 0),
        len(found),
        names,
        first,
        second,
        rmses,
        correlations,
    )


def _read(
    role: str, con: Any, band: int | None, epoch: int | None
) -> tuple[NDArray[np.float64], list[str]]:
    sizes = dict(zip(getattr(con, "dims", ()), getattr(con, "shape", ()), strict=True))
    edges = read_edges(
        con,
        band=band if sizes.get("freqs", 1) > 1 else None,
        epoch=epoch if sizes.get("epochs", 1) > 1 else None,
    )
    network, quantity = edges.network, edges.quantity
    if quantity.neutral or quantity.is_time:
        raise ValueError(
            f"The {role} holds {quantity.label!r}, not the strength of a link. "
            "Compare the measure's default output."
        )
    if len(set(network.names)) < len(network.names):
        raise ValueError(f"The {role} repeats node names, so they cannot be matched.")
    if any(np.isinf(window).any() for window in network.values):
        raise ValueError(
            f"The {role} has infinite values. Set them to NaN to skip them."
        )
    values = edges.summary(network.within(None, None))
    if edges.is_mirrored(values):  # Such a link runs from its leader alone.
        values = np.maximum(values, 0)
    return strength_of(quantity, values), network.names


def _prepare(
    values: NDArray[np.float64], nodes: list[int], symmetrize: bool
) -> NDArray[np.float64]:
    values = values[np.ix_(nodes, nodes)]
    np.fill_diagonal(values, np.nan)
    if symmetrize:
        filled = np.where(np.isnan(values), values.T, values)
        values = (filled + filled.T) / 2
    return values / (np.nanmax(values, initial=0.0) or 1.0)


def _check_comparable(found: NDArray[np.float64], wanted: NDArray[np.float64]) -> None:
    if len(found) < _FEWEST_PAIRS:
        raise ValueError(
            f"Only {len(found)} pair(s) of nodes have a value in both maps, and "
            f"{_FEWEST_PAIRS} are needed."
        )
    for role, values in {"estimate": found, "reference": wanted}.items():
        if np.ptp(values) <= _ROUNDING:
            warn(
                f"The {role} has the same value for every pair, so the correlation and "
                "η are NaN. Change the threshold, sparsity or density that made it."
            )


def _scores(
    estimates: NDArray[np.float64], reference: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Give the RMSE and correlation of each row over its known values: (2, n_rows)."""
    is_known = ~np.isnan(estimates)

    def from_0_to_1(values: NDArray[np.float64]) -> NDArray[np.float64]:
        values = np.where(is_known, values, np.nan)
        values -= np.fmin.reduce(values, axis=1, keepdims=True)
        span = np.fmax.reduce(values, axis=1, keepdims=True)
        return np.where(
            is_known, values / np.where(span > _ROUNDING, span, np.inf), 0.0
        )

    def dot(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.einsum("ij,ij->i", a, b)

    with np.errstate(invalid="ignore", divide="ignore"):
        x, y = from_0_to_1(estimates), from_0_to_1(reference)
        n_known, sum_x, sum_y = (values.sum(axis=1) for values in (is_known, x, y))
        covariance = dot(x, y) - sum_x * sum_y / n_known
        variances = (dot(x, x) - sum_x**2 / n_known) * (dot(y, y) - sum_y**2 / n_known)
        rmse = np.sqrt(dot(x - y, x - y) / n_known)
        return np.array([rmse, np.clip(covariance / np.sqrt(variances), -1, 1)])


def _against_chance(
    score: float, surrogates: NDArray[np.float64]
) -> tuple[float, float]:
    """Give η and the p-value of a score that is the better the larger."""
    if np.isnan(score):
        return np.nan, np.nan
    # A permutation can leave too few known pairs for a score.
    surrogates = surrogates[np.isfinite(surrogates)]
    pvalue = (1 + np.sum(surrogates >= score - _ROUNDING)) / (1 + len(surrogates))
    if not len(surrogates) or surrogates.std() <= _ROUNDING:
        return np.nan, float(pvalue)
    return float((score - surrogates.mean()) / surrogates.std()), float(pvalue)


def _detection(
    found: NDArray[np.bool_], wanted: NDArray[np.bool_]
) -> tuple[float, float, float]:
    hits, n_found, n_wanted = (
        int(mask.sum()) for mask in (found & wanted, found, wanted)
    )
    precision, recall, f_measure = (
        hits / (count or np.nan)
        for count in (n_found, n_wanted, (n_found + n_wanted) / 2)
    )
    return precision, recall, f_measure
