"""Time-domain Granger causality."""

from collections.abc import Sequence
from functools import reduce
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from .._adapters import (
    ALL_SURROGATES,
    Analysis,
    AnyConnectivity,
    Cell,
    CommonOptions,
    Data,
    Record,
    decide,
    measure,
    prepare,
    pvalue,
    strength,
    to_connectivity,
)
from .._adapters.output_option import list_outputs
from .._adapters.quality.faults import LEAVE_OUT, channels_are
from .._checks import check_flag, list_names
from .._logging import warn
from ..kernels._autoregression import granger
from ..kernels._autoregression.granger_assumptions import Violations, find_violations
from ..kernels._autoregression.lagged_products import DegenerateNodes, count_rows
from ..kernels._common.pieces import Rereadable
from ._common.model_order import (
    MOST_COLUMNS,
    AutoCount,
    Order,
    check_orders,
    order_for_delays,
    report_search,
    scored_cells,
    shortest_network,
)

_USUAL_MAX_ORDER = 30
_INVALID = "so the F test is invalid and Granger causality may be spurious"
_WARNINGS = {
    "unstable": "The autoregressive model of {nodes} is unstable or nearly so{where}, "
    f"{_INVALID}. Remove drifts with fmin alone, or use windows within which the "
    "signals are stationary.",
    "offsets": "The offsets of {nodes} differ between epochs or stretches by more than "
    f"the signals vary{{where}}, {_INVALID}. Remove them with fmin or a baseline.",
    "narrow_band": "The data of {nodes} is narrow-band: part of the spectrum is "
    f"empty{{where}}, {_INVALID}. Use unfiltered data, resampled if need be. In "
    'stats.surrogate_test only surrogate="trial_shuffle" stays valid: the others give '
    "up to twice too many false edges.",
    "coloured_residuals": "The residuals of {nodes} are not white{where}, "
    f"{_INVALID}. The data changes over time (as at a seizure's onset) or is too "
    "narrow-band, or the order is too low. Use windows (duration), unfiltered data or "
    "a higher order.",
}


Output: TypeAlias = Literal["gc", "pvalue"]
_RECORD = Record(
    outputs={
        "gc": strength(
            "Granger causality",
            unit="log variance ratio",
            directed=True,
            explanation="The measure says how much the past of one signal improves "
            "the linear prediction of another. That is prediction, not proof of "
            "cause.",
        ),
        "pvalue": pvalue(
            directed=True,
            explanation="Each value is the probability that the past of one signal "
            "would improve the prediction of another this much by chance. That is "
            "prediction, not proof of cause.",
        ),
    },
    references=(
        "Granger (1969). Investigating causal relations by econometric models "
        "and cross-spectral methods. Econometrica 37, 424-438.",
        "Barnett and Seth (2011). Behaviour of Granger causality under "
        "filtering: theoretical invariance and practical application. Journal "
        "of Neuroscience Methods 201, 404-419.",
    ),
    null_models=ALL_SURROGATES,
    needs_seamless_surrogates=True,
)


@overload
def granger_causality(
    data: Data,
    *,
    order: Order = ...,
    conditional: bool = ...,
    output: Output = ...,
    max_order: AutoCount = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def granger_causality(
    data: Data,
    *,
    order: Order = ...,
    conditional: bool = ...,
    output: Sequence[Output],
    max_order: AutoCount = ...,
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
def granger_causality(
    data: Data,
    *,
    order: Order = "bic",
    conditional: bool = False,
    output: Output | Sequence[Output] = "gc",
    max_order: AutoCount = "auto",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Measure how much each node's past improves the linear prediction of another.

    ``[i, j]`` is from node i to node j. Prefer unfiltered data: a band-pass filter
    makes unrelated signals predict each other. A warning says when that, or an unstable
    model, invalidates the F test.

    Parameters
    ----------
    %(data)s
    order : "bic" | "aic" | int
        The number of past samples in the model, or the criterion that chooses it. Each
        band gets the highest order that any pair needs. The order must reach the
        longest delay.
    conditional : bool
        Whether to account for the past of all other nodes, which removes indirect
        links. That needs data of full rank, and many more samples than nodes times
        order.
    output : "gc" | "pvalue" | list of these
        ``"gc"`` is the natural logarithm of the residual variance without the source
        over that with it. ``"pvalue"`` is that of the F test, not corrected for the
        number of edges. A list gives a list of results.
    max_order : "auto" | int
        The highest order that a criterion tries. A link with a longer delay can be
        missed. ``"auto"`` is 30 samples or 50 ms, whichever is longer. A warning says
        when short data, or many nodes at a high rate, keep it under 50 ms.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    partial_directed_coherence : Direction in a band, without filtering.
    phase_transfer_entropy : Direction between the phases of a rhythm.
    cross_correlation : The delay of a link.

    Notes
    -----
    Both regressions are least-squares fits to the same rows, with one intercept for
    all pooled epochs. For complex data the real part is used.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)
    >>> pvalues = rp.granger_causality(raw, conditional=True, output="pvalue")
    >>> (pvalues.get_data("dense") < 0.001).astype(int)
    array([[0, 1, 0],
           [0, 0, 1],
           [0, 0, 0]])
    """
    outputs = list_outputs(output, _RECORD.outputs)
    check_orders(order, max_order=max_order)
    conditional = check_flag("conditional", conditional)
    analysis = prepare(data, may_decimate=False, **options)
    if conditional:
        analysis.check_full_rank(
            "conditional Granger causality",
            "Use conditional=False, or leave out as many channels as the rank lacks.",
        )
    lengths = _fewest_rows(
        analysis, 1 if isinstance(order, str) else order, conditional
    )
    violations: list[Violations] = []

    def estimate(cell: Cell) -> list[NDArray[np.float64]]:
        n_lags = orders[cell.band_index]
        pieces = Rereadable(lambda: cell.pieces(history=n_lags))
        result = granger.granger_causality(
            pieces, n_lags, conditional=conditional, n_jobs=cell.n_jobs
        )
        violations.append(find_violations(cell.pieces(), result))
        return [getattr(result, name) for name in outputs]

    def choose(entire: Analysis) -> list[int]:
        return [
            _choose_order(entire, band, order, conditional, max_order, lengths)
            for band in range(len(entire.bands))
        ]

    try:
        orders = decide(analysis, "orders", choose)
        values = analysis.map(estimate)
    except DegenerateNodes as error:
        raise ValueError(_describe_degenerate(analysis.names, error)) from None
    _warn_of(np.array(violations), analysis.names)
    if analysis.removes_zero_lag and "pvalue" in outputs:
        warn(
            'The F test also finds the faint mixing that zero_lag="remove" leaves, so '
            "on real recordings most pairs can pass it with no link. Rank the edges by "
            'output="gc", or test them with partial_plv(output="pvalue").'
        )
    results = [
        to_connectivity(
            analysis,
            values[:, :, :, index],
            method="granger_causality",
            quantity=_RECORD.outputs[name],
            order=orders,
            conditional=conditional,
            output=name,
            max_order=_search_limit(analysis, max_order),
        )
        for index, name in enumerate(outputs)
    ]
    return results[0] if isinstance(output, str) else results


def _fewest_rows(analysis: Analysis, order: int, conditional: bool) -> list[int]:
    """Give the lengths of the network with the least data, if it can bear ``order``."""
    lengths = shortest_network(analysis, order)
    n_rows = count_rows(lengths, order)
    n_nodes = len(analysis.names) if conditional else 2
    if n_rows <= n_nodes * order + 1:
        raise ValueError(
            f"A model of {n_nodes} nodes and order {order} has {n_nodes * order + 1} "
            f"coefficients, but a network has only {n_rows} samples with that much "
            f"past, so its rank is at most {n_rows}. Use longer windows, a lower order"
            f"{', fewer nodes or conditional=False' if conditional else ''}."
        )
    return lengths


def _search_limit(analysis: Analysis, max_order: AutoCount) -> int:
    if max_order != "auto":
        return int(max_order)
    affordable = MOST_COLUMNS // len(analysis.names)
    return max(_USUAL_MAX_ORDER, min(order_for_delays(analysis.sfreq), affordable))


def _choose_order(
    analysis: Analysis,
    band: int,
    order: Order,
    conditional: bool,
    max_order: AutoCount,
    lengths: list[int],
) -> int:
    if not isinstance(order, str):
        return int(order)
    n_nodes = len(analysis.names) if conditional else 2
    limit = _search_limit(analysis, max_order)
    highest = granger.highest_order(lengths, n_nodes, limit)
    cells, best = scored_cells(analysis, band), 1
    remedy = "Resample, use fewer nodes, or raise max_order, which takes more memory."
    if highest < limit:
        remedy = (
            "The data is too short for more: use longer windows or epochs, or "
            "partial_directed_coherence, which is regularised."
        )

    def score(cell: Cell) -> NDArray[np.float64]:
        return granger.order_criterion(
            Rereadable(lambda: cell.pieces(history=highest)),
            highest,
            criterion=order,
            conditional=conditional,
            n_jobs=cell.n_jobs,
        )

    while highest > 1:
        try:
            scores = reduce(np.add, analysis.stream(score, cells))
        except DegenerateNodes as error:
            if error.jointly:  # A lower order would miss the link.
                raise
            highest //= 2  # After a steep filter, a long past predicts exactly.
            remedy = "A longer past predicts exactly: use unfiltered data, or resample."
        else:
            best = int(scores.argmin(axis=1).max()) + 1
            break
    report_search(best, highest, max_order, analysis.sfreq, remedy)
    return best


def _describe_degenerate(names: list[str], error: DegenerateNodes) -> str:
    subject = channels_are([names[node] for node in error.nodes])
    if not error.jointly:
        return (
            f"{subject} predicted exactly by the channel's own past (a noiseless "
            "signal, or a very narrow band), so Granger causality is undefined. Use "
            "unfiltered data or a lower order, or add each such channel "
            f"{LEAVE_OUT.format('it')}."
        )
    if len(error.nodes) == 2:
        return (
            f"{subject} exact scaled, delayed or filtered copies of each other, so "
            "their Granger causality is undefined. Add one of them "
            f"{LEAVE_OUT.format('it')}."
        )
    return (
        f"The lagged samples of the {len(names)} nodes do not have full rank, so "
        "conditional Granger causality is undefined. Likely causes are a narrow band, "
        "short windows, or a channel that is a delayed mix of others. Use unfiltered "
        "data, longer windows, a lower order, or conditional=False."
    )


def _warn_of(violations: NDArray[np.bool_], names: list[str]) -> None:
    """Warn once of each kind, from flags of shape (n_cells, n_kinds, n_nodes)."""
    flags = dict(zip(Violations._fields, violations.swapaxes(0, 1), strict=True))
    # An empty band also colours the residuals and pushes the roots outward.
    for consequence in ("coloured_residuals", "unstable"):
        flags[consequence] &= ~flags["narrow_band"].any(axis=0)
    for kind, is_broken in flags.items():
        if is_broken.any():
            nodes = [names[node] for node in np.flatnonzero(is_broken.any(axis=0))]
            share = f" in {is_broken.any(axis=1).sum()} of {len(is_broken)} networks"
            where = share if len(is_broken) > 1 else ""
            warn(_WARNINGS[kind].format(nodes=list_names(nodes, 5), where=where))
