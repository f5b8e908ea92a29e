"""Which edges differ between two conditions of one subject."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters import read_network
from ..._catalog.records import describe_values
from ..._logging import progress, warn
from ..._threads import count_threads, thread_map
from ..._types import AnyConnectivity, Data, Seed, Verbose
from .._edge_values import (
    is_mirrored,
    node_names,
    portable_settings,
    pvalues_like,
    result_like,
)
from .._reruns import bind_own_measure, without_messages
from .permutation_test import Correction, Edges, PermutationTest, Tail, in_batches
from .pools import Pool, foreign_pool, own_pool
from .relabelling import splits
from .result import Comparison

_MOST_HELD = 2**27  # Differences that are kept, 1 GB. More are computed twice.
_ROUNDING = 1e-12


def compare_conditions(
    measure: Callable[..., AnyConnectivity | NDArray[Any]],
    a: Data,
    b: Data,
    *,
    n_permutations: int = 1000,
    correction: Correction = "max",
    tail: Tail = "two-sided",
    threshold: float = 3.0,
    block_duration: float | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
    **options: Any,
) -> Comparison:
    """Test which edges differ between two sets of epochs, or two periods.

    The epochs, or blocks of the periods, are dealt out to the two conditions at random,
    and the measure is computed anew each time. The test is valid with unequal amounts
    of data. A change of power or of noise also changes most measures, and is found too.

    Parameters
    ----------
    measure : callable
        A measure of this package, for which the data is filtered once and automatic
        choices are made once, on both conditions together. Or any function that pools
        epochs into an mne-connectivity object or an array of shape ``(n_nodes,
        n_nodes)``: it gets ``Epochs``, a list of source estimates or an array of
        epochs, as suits the data.
    a, b : Raw | Epochs | SourceEstimate | iterable | ndarray
        Two sets of epochs of one length, or two continuous periods, of one subject and
        with the same nodes. They are held in memory. Windows take their times from
        ``a``.
    n_permutations : int
        The number of random relabellings. If there are no more than this, all are used.
    correction : None | "fdr" | "max" | "nbs"
        How to correct for testing all edges, bands and windows: not at all, for the
        false discovery rate, or for the family-wise error. ``"max"`` does so edge by
        edge. ``"nbs"``, the network-based statistic, tests connected sets of edges: it
        finds weaker, widespread differences, but vouches for no single edge of a set.
    tail : "two-sided" | "greater" | "less"
        Whether to look for any difference, or only for ``a`` above or below ``b``.
    threshold : float
        For ``"nbs"``, how far an edge must stand out to join a set, as a t value.
    block_duration : float | None
        For two periods, the length in seconds of the blocks that change places. None
        starts from 1 s, or more for a narrow band, and lengthens them until neighbours
        no longer resemble each other. It counts samples for a function of your own on
        arrays, unless you give ``sfreq``.
    rng : int | Generator | None
        The seed or generator of the relabellings. The result is the same for any
        ``n_jobs``.
    n_jobs : int | None
        Number of threads; ``-1`` uses all cores.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`. A long test shows a progress bar.
    **options : dict
        The options of the measure, with one ``output``.

    Returns
    -------
    comparison : Comparison
        Its ``difference`` is the network of ``a`` less that of ``b``, and its
        ``pvalues`` are corrected. Most measures are larger on less data, so with
        unequal counts the difference that the counts alone give is taken off.

    See Also
    --------
    compare_groups : Two groups of subjects.
    keep_significant : Keep the differences that pass.

    References
    ----------
    Maris, Schoffelen and Fries (2007). Nonparametric statistical testing of coherence
    differences. Journal of Neuroscience Methods 163, 161-175.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_rpplv as rp
    >>> epochs = np.random.default_rng(0).standard_normal((30, 4, 200))
    >>> task, rest = epochs[:10], epochs[10:]
    >>> task[:, 1] += task[:, 0]  # A link that only the task has
    >>> result = rp.stats.compare_conditions(
    ...     rp.phase_locking_value, task, rest, sfreq=100, fmin=8, fmax=30, rng=0
    ... )
    >>> changed = rp.stats.keep_significant(result.difference, result.pvalues)
    >>> np.argwhere(changed.get_data("dense") > 0).tolist()
    [[0, 1], [1, 0]]
    """
    test = PermutationTest(n_permutations, correction, tail, threshold)
    count_threads(n_jobs)
    with nullcontext() if verbose is None else mne.use_log_level(verbose):
        if call := bind_own_measure(measure, options):
            pool = own_pool(call, a, b, block_duration, n_jobs)
        else:
            pool = foreign_pool(measure, a, b, block_duration, options)
        return _compare(pool, test, rng, n_jobs)


def _compare(
    pool: Pool, test: PermutationTest, rng: Seed, n_jobs: int | None
) -> Comparison:
    template, n_units = pool.template, pool.n_a + pool.n_b
    if describe_values(template).is_pvalue:
        raise ValueError(
            "A difference of p-values means nothing. Compare the measure's own values."
        )
    labels = splits(pool.n_a, pool.n_b, test.n_permutations, rng)
    with without_messages():
        first, second = pool.networks(np.array([labels[0], ~labels[0]]))
    nodes, observed = np.arange(template.n_nodes), first - second
    observed[..., nodes, nodes] = np.nan
    edges = test.edges(
        template.n_nodes,
        directed=read_network(template, band=0).directed,
        mirrored=bool(np.nan_to_num(observed).any()) and is_mirrored(observed, 0.0),
    )
    differences = _differences(pool, labels, edges, observed.size, n_jobs)
    centre, scale = _null_moments(differences(), size=np.abs(edges.take(first)))
    if pool.n_a == pool.n_b:  # Then each labelling has its opposite.
        centre = np.zeros_like(centre)
    # A difference over its spread among the labellings is a function of Student's t.
    t = test.threshold
    cutoff = t * np.sqrt((n_units - 1) / (n_units - 2 + t**2))
    scores = ((batch - centre) / scale for batch in differences())
    pvalues = test.pvalues(scores, labels, edges, cutoff)
    if not all(pool.converged):
        warn("The solver did not converge on every permutation. Raise max_iter.")

    settings = portable_settings(template) | {"converged": all(pool.converged)}
    settings.pop("zero_lag_share", None)  # It is that of both conditions together.
    if pool.block_duration is not None:
        settings["block_duration"] = pool.block_duration

    def wrap(values: NDArray[np.float64], **attrs: Any) -> Any:
        names = node_names(template)
        return result_like(template, values[None], names, **settings | attrs)

    difference = wrap(
        observed - edges.spread(centre, signed=True),
        contrast="difference",
        n_a=pool.n_a,
        n_b=pool.n_b,
    )
    return Comparison(
        difference,
        pvalues_like(difference, pvalues[None], **test.attrs(labels)),
        wrap(first, n_epochs_used=pool.n_a),
        wrap(second, n_epochs_used=pool.n_b),
    )


def _differences(
    pool: Pool,
    labels: NDArray[np.bool_],
    edges: Edges,
    n_values: int,
    n_jobs: int | None,
) -> Callable[[], Iterator[NDArray[np.float64]]]:
    """Give a function that yields all labellings' differences, in batches."""
    batches = in_batches(labels, n_values) if pool.reuses_sums else labels[:, None]

    def of_batch(members: NDArray[np.bool_]) -> NDArray[np.float64]:
        return edges.take(pool.networks(members)) - edges.take(pool.networks(~members))

    def compute() -> Iterator[NDArray[np.float64]]:
        with without_messages():
            found = thread_map(of_batch, batches, n_jobs)
            yield from progress(found, len(batches), "Permutations")

    if len(labels) * n_values * edges.mask.mean() > _MOST_HELD:
        return compute
    return list(compute()).__iter__


def _null_moments(
    differences: Iterator[NDArray[np.float64]], size: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give each edge's mean and spread over the labellings, which all count alike."""
    n_defined, n_zero, sums, squares = np.zeros((4, *size.shape))
    for batch in differences:
        is_defined = ~np.isnan(batch)
        batch = np.where(is_defined, batch, 0.0)
        n_defined += is_defined.sum(axis=0)
        n_zero += (is_defined & (batch == 0)).sum(axis=0)
        sums += batch.sum(axis=0)
        squares += (batch**2).sum(axis=0)
    counts = np.maximum(n_defined, 1)
    scatter = np.maximum(squares - sums**2 / counts, 0.0)
    # An edge of a sparse network that is nearly always zero has nearly no spread, and
    # would set the maximum whenever it appears. Its zeros count as typical values.
    typical = scatter.sum() / max((n_defined - n_zero).sum(), 1)
    spread = np.sqrt((scatter + n_zero * typical) / counts)
    return sums / counts, np.where(spread > _ROUNDING * size, spread, np.inf)
