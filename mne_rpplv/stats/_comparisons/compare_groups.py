"""Which edges differ between two lists of networks."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_flag
from ..._types import AnyConnectivity, Seed
from .._edge_values import is_mirrored, pvalues_like
from .._matching import list_networks, match_networks, mean_of_present
from .permutation_test import Correction, PermutationTest, Tail, in_batches
from .relabelling import splits, swaps
from .result import Comparison
from .t_statistics import PairedT, UnpairedT, normal_score


def compare_groups(
    a: Iterable[AnyConnectivity],
    b: Iterable[AnyConnectivity],
    *,
    paired: bool = False,
    n_permutations: int = 1000,
    correction: Correction = "max",
    tail: Tail = "two-sided",
    threshold: float = 3.0,
    rng: Seed = None,
) -> Comparison:
    """Test which edges differ between two groups of subjects, matching nodes by name.

    Each edge's Student t is compared with those that it gets when the subjects change
    groups. An edge that some subjects lack uses the others, and needs two in each
    group. Most measures are larger on less data, so give every subject about as much.

    Parameters
    ----------
    a, b : iterable of Connectivity
        One network for each subject: results of one measure, of this package or of
        mne-connectivity, with the same bands and windows. One with an axis of epochs
        counts as the mean of its epochs.
    paired : bool
        Whether ``a[i]`` and ``b[i]`` come from the same subject. Networks are then
        swapped within their pairs, and an edge uses the pairs in which both have it.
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
        For ``"nbs"``, the t that an edge must exceed to join a set.
    rng : int | Generator | None
        The seed or generator of the relabellings.

    Returns
    -------
    comparison : Comparison
        Its ``difference`` is the mean of ``a`` less that of ``b``, and its ``pvalues``
        are corrected. Both have every node that occurs.

    See Also
    --------
    compare_conditions : Two conditions of one subject.
    keep_significant : Keep the differences that pass.
    average_networks : The mean of one group.

    References
    ----------
    Zalesky, Fornito and Bullmore (2010). Network-based statistic: identifying
    differences in brain networks. NeuroImage 53, 1197-1207.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_rpplv as rp
    >>> signals = np.random.default_rng(0).standard_normal((16, 4, 1000))
    >>> signals[:8, 1] += signals[:8, 0]  # The first 8 subjects have a link.
    >>> networks = [rp.phase_locking_value(one, sfreq=100) for one in signals]
    >>> result = rp.stats.compare_groups(networks[:8], networks[8:], rng=0)
    >>> np.argwhere(result.pvalues.get_data("dense") < 0.05).tolist()
    [[0, 1], [1, 0]]
    """
    test = PermutationTest(n_permutations, correction, tail, threshold)
    paired = check_flag("paired", paired)
    first, second = list_networks("a", a), list_networks("b", b)
    n_a, n_b = len(first), len(second)
    _check_sizes(n_a, n_b, paired)
    cohort = match_networks(first | second)
    edges = test.edges(
        len(cohort.names),
        directed=cohort.directed,
        mirrored=is_mirrored(cohort.values, cohort.quantity.neutral),
    )
    sides = [cohort.values[:n_a], cohort.values[n_a:]]
    statistic: PairedT | UnpairedT
    if paired:
        differences = sides[0] - sides[1]
        sides = [np.where(np.isnan(differences), np.nan, side) for side in sides]
        labels = swaps(n_a, n_permutations, rng)
        statistic, n_free = PairedT(edges.take(differences)), n_a - 1
    else:
        labels = splits(n_a, n_b, n_permutations, rng)
        statistic, n_free = UnpairedT(edges.take(cohort.values)), n_a + n_b - 2
    batches = map(statistic.scores, in_batches(labels, cohort.values[0].size))
    cutoff = float(normal_score(np.array(threshold), n_free))
    pvalues = test.pvalues(batches, labels, edges, cutoff)

    means: list[NDArray[np.float64]] = [mean_of_present(side) for side in sides]
    design = {"n_a": n_a, "n_b": n_b, "paired": paired}
    difference = cohort.wrap(means[0] - means[1], contrast="difference", **design)
    return Comparison(
        difference,
        pvalues_like(difference, pvalues[None], **test.attrs(labels)),
        cohort.wrap(means[0], n_networks=n_a),
        cohort.wrap(means[1], n_networks=n_b),
    )


def _check_sizes(n_a: int, n_b: int, paired: bool) -> None:
    if paired and n_a != n_b:
        raise ValueError(
            f"paired=True needs one network of each subject in both lists, but a has "
            f"{n_a} and b has {n_b}. Leave out the subjects that lack one."
        )
    if min(n_a, n_b) < 2:
        raise ValueError(
            f"Each group needs two or more networks, but a has {n_a} and b has {n_b}. "
            "For two conditions of one subject, use compare_conditions."
        )
