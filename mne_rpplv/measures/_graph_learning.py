"""Graph learning on the autoregressive coefficients of short segments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, Unpack, overload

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
    strength,
    to_connectivity,
)
from .._adapters.output_option import list_outputs
from .._checks import check_choice, check_count, check_number, list_names
from .._logging import logger, warn
from .._threads import thread_map
from ..kernels._autoregression import burg
from ..kernels._common.segments import count_segments, cut_segments, spread_evenly
from ..kernels._graph_learning.calibrate_density import (
    DensityCalibration,
    calibrate_density,
)
from ..kernels._graph_learning.learn_graph import learn_graph
from ._common.segments import by_band, segment_length

_N_CALIBRATION_SEGMENTS = 500
_DENSITY_MARGIN = 0.03


Output: TypeAlias = Literal["occurrence", "weights"]
_RECORD = Record(
    outputs={
        "occurrence": strength(
            "Edge occurrence",
            unit="share of segments",
            directed=False,
            explanation="The measure comes from the graph on which the signals are "
            "smoothest. It is the share of the segments in which an edge is present.",
        ),
        "weights": strength(
            "Edge weight",
            unit="a.u.",
            directed=False,
            explanation="The measure comes from the graph on which the signals are "
            "smoothest. It is an edge's mean weight.",
        ),
    },
    references=(
        "Tavildar, Mogen, Zanos, Seeman, Perlmutter, Fetz and Ashrafi (2019). "
        "Inferring cortical connectivity from ECoG signals using graph signal "
        "processing. IEEE Access 7, 109349-109362.",
    ),
    null_models=ALL_SURROGATES,
    sees_no_lag="which compares spectra and sees no lag",
)


@overload
def graph_learning(
    data: Data,
    *,
    order: int | Literal["aic"] | Sequence[int] = ...,
    density: float = ...,
    segment_duration: float = ...,
    output: Output = ...,
    reject_percentile: float | None = ...,
    threshold_percentile: float = ...,
    alpha: float = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def graph_learning(
    data: Data,
    *,
    order: int | Literal["aic"] | Sequence[int] = ...,
    density: float = ...,
    segment_duration: float = ...,
    output: Sequence[Output],
    reject_percentile: float | None = ...,
    threshold_percentile: float = ...,
    alpha: float = ...,
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
def graph_learning(
    data: Data,
    *,
    order: int | Literal["aic"] | Sequence[int] = "aic",
    density: float = 0.9,
    segment_duration: float = 1.0,
    output: Output | Sequence[Output] = "occurrence",
    reject_percentile: float | None = None,
    threshold_percentile: float = 5.0,
    alpha: float = 0.01,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Link the nodes whose signals have similar dynamics, segment by segment.

    Each channel of each half-overlapping segment is reduced to its autoregressive
    coefficients. For each segment, a graph is learned on which these vary smoothly. The
    graphs are then averaged.

    Parameters
    ----------
    %(data)s
    order : int | "aic" | sequence of int
        The autoregressive order in samples, or one order for each band. ``"aic"`` takes
        the mean plus two standard deviations of the orders (2 to 30) at which the AIC
        levels off.
    density : float
        The share of node pairs that a segment's graph joins, on average, after the
        threshold. The ratio β/α is searched to reach it.
    segment_duration : float
        Length of a segment in seconds. Shorter epochs are one segment each, with a
        warning.
    output : "occurrence" | "weights" | list of these
        The share of segments in which an edge is present, from 0 to 1; or its mean
        weight, where a node's weights sum to about 1 on average. A list gives a list.
    reject_percentile : float | None
        Leave out the segments whose amplitude lies above this percentile, such as
        99.5. Amplitude is the mean over channels of the peak-to-peak value, each
        relative to the channel's median.
    threshold_percentile : float
        Weights under this percentile of all non-zero weights count as absent.
    alpha : float
        How strongly the coefficients are smoothed along the graph while it is learned.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    mne_rpplv.stats.compare_maps : Compare the graph with a stimulation map.

    Notes
    -----
    An edge means that two channels have similar spectra in the same segment. It needs
    no coupling: independent channels with the same rhythm are linked too. The spectra
    count up to Nyquist, so resample data whose rhythms lie far below it.

    The order, β, the threshold and the amplitude limit are set once for each band, on
    up to 500 segments spread evenly over all the data, and are kept in ``attrs``. A
    network whose segments are all left out is NaN, with a warning.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(duration=20, rng=0)
    >>> con = rp.graph_learning(raw, order=6, density=0.3)
    >>> con.get_data("dense").shape
    (36, 36)
    """
    outputs = list_outputs(output, _RECORD.outputs)
    for value in np.ravel(np.array(order, dtype=object)):
        if isinstance(value, str):
            check_choice("order, unless a number,", value, ("aic",))
        else:
            check_count("order", value)
    check_number("density", density, above=0, at_most=1)
    check_number("threshold_percentile", threshold_percentile, at_least=0, at_most=100)
    check_number("alpha", alpha, above=0)
    if reject_percentile is not None:
        check_number("reject_percentile", reject_percentile, at_least=50, at_most=100)
    analysis = prepare(data, may_decimate=False, **options)
    length = segment_length(analysis, segment_duration)

    def calibrate(entire: Analysis) -> list[_Learner]:
        return [
            _calibrate(
                entire.whole(band),
                length,
                wanted,
                density,
                alpha,
                threshold_percentile,
                reject_percentile,
            )
            for band, wanted in enumerate(by_band("order", order, len(analysis.bands)))
        ]

    learners = decide(analysis, "calibration", calibrate)
    tallies: list[_Tally] = []

    def average(cell: Cell) -> NDArray[np.float64]:
        means, tally = learners[cell.band_index].average(cell, len(analysis.names))
        tallies.append(tally)
        return means[[list(_RECORD.outputs).index(name) for name in outputs]]

    values = analysis.map(average)
    _report(tallies, analysis.names)
    results = [
        to_connectivity(
            analysis,
            values[:, :, :, index],
            method="graph_learning",
            quantity=_RECORD.outputs[name],
            output=name,
            order=[learner.order for learner in learners],
            density=float(density),
            density_reached=[learner.graphs.density for learner in learners],
            segment_duration=min(float(segment_duration), length / analysis.sfreq),
            reject_percentile=reject_percentile,
            threshold_percentile=float(threshold_percentile),
            alpha=float(alpha),
            beta=[learner.graphs.beta for learner in learners],
            threshold=[learner.graphs.threshold for learner in learners],
            n_segments_used=sum(tally.n_used for tally in tallies),
            n_segments_rejected=sum(tally.n_rejected for tally in tallies),
            converged=all(tally.converged for tally in tallies),
        )
        for index, name in enumerate(outputs)
    ]
    return results[0] if isinstance(output, str) else results


@dataclass
class _Tally:
    """What became of one network's segments."""

    n_flat: NDArray[np.intp]  # By node
    n_used: int = 0
    n_rejected: int = 0
    converged: bool = True


@dataclass(frozen=True)
class _Learner:
    """The settings that hold for every segment of one band."""

    length: int
    order: int
    alpha: float
    graphs: DensityCalibration
    typical_range: NDArray[np.float64]
    amplitude_limit: float

    def average(self, cell: Cell, n_nodes: int) -> tuple[NDArray[np.float64], _Tally]:
        """Give the mean occurrence and weight, shape (2, n_nodes, n_nodes)."""
        sums, tally = np.zeros((2, n_nodes, n_nodes)), _Tally(np.zeros(n_nodes, int))
        batches = cut_segments(cell.pieces(), cell.lengths, self.length)
        for ranges, is_used, fit in thread_map(self._learn, batches, cell.n_jobs):
            tally.n_flat += (ranges == 0).sum(axis=0)
            tally.n_used += int(is_used.sum())
            tally.n_rejected += int((~is_used).sum())
            if fit is not None:
                is_present = fit.weights > self.graphs.threshold
                sums += is_present.sum(axis=0), (fit.weights * is_present).sum(axis=0)
                tally.converged &= fit.converged
        return sums / (tally.n_used or np.nan), tally

    def _learn(self, segments: NDArray[np.float64]) -> tuple[Any, Any, Any]:
        ranges = np.ptp(segments, axis=-1)
        amplitudes = (ranges / self.typical_range).mean(axis=1)
        is_used = ranges.all(axis=1) & (amplitudes <= self.amplitude_limit)
        if not is_used.any():
            return ranges, is_used, None
        signals = burg.autoregressive_coefficients(segments[is_used], self.order)
        return ranges, is_used, learn_graph(signals, self.alpha, self.graphs.beta)


def _calibrate(
    cell: Cell,
    length: int,
    order: Any,
    density: float,
    alpha: float,
    threshold_percentile: float,
    reject_percentile: float | None,
) -> _Learner:
    is_automatic = isinstance(order, str)
    n_lags = min(burg.MAX_ORDER, burg.highest_order(length)) if is_automatic else order

    def describe(segments: NDArray[np.float64]) -> tuple[Any, Any]:
        return np.ptp(segments, axis=-1), burg.reflection_coefficients(segments, n_lags)

    described = thread_map(describe, _sample_segments(cell, length), cell.n_jobs)
    ranges, reflections = map(np.concatenate, zip(*described, strict=True))
    is_live = ranges.all(axis=1)
    if not is_live.any():
        raise ValueError(
            "Every segment has a flat channel. Raise segment_duration, or add the "
            'clipped channels to info["bads"].'
        )
    typical_range = np.median(ranges[is_live], axis=0)
    amplitudes = (ranges / typical_range).mean(axis=1)
    limit = np.inf
    if reject_percentile is not None and reject_percentile < 100:
        # Overlapping segments can tie, and rounding must not decide between them.
        limit = np.percentile(amplitudes[is_live], reject_percentile) * (1 + 1e-9)
    reflections = reflections[is_live & (amplitudes <= limit)]
    order = burg.order_by_aic(reflections, length) if is_automatic else int(order)
    graphs = calibrate_density(
        burg.step_up(reflections[..., :order]),
        density,
        alpha=alpha,
        threshold_percentile=threshold_percentile,
        n_jobs=cell.n_jobs,
    )
    logger.info(f"Order {order} and β={graphs.beta:.3g}: density {graphs.density:.3f}.")
    n_edges = len(reflections) * len(typical_range) * (len(typical_range) - 1) / 2
    margin = max(_DENSITY_MARGIN, 1 / n_edges)
    if abs(graphs.density - density) > margin and len(typical_range) > 2:
        warn(
            f"density={density:g} is out of reach: it came to {graphs.density:.3g}. "
            "Each graph keeps an edge, and nodes with equal dynamics are joined "
            "alike. Ask for a density nearer to that."
        )
    return _Learner(length, order, alpha, graphs, typical_range, limit)


def _sample_segments(cell: Cell, length: int) -> Iterator[NDArray[np.float64]]:
    n_segments = sum(count_segments(n_samples, length) for n_samples in cell.lengths)
    is_wanted = np.zeros(n_segments, dtype=bool)
    is_wanted[spread_evenly(n_segments, _N_CALIBRATION_SEGMENTS)] = True
    for segments in cut_segments(cell.pieces(), cell.lengths, length):
        is_here, is_wanted = np.split(is_wanted, [len(segments)])
        if is_here.any():
            yield segments[is_here]


def _report(tallies: list[_Tally], names: list[str]) -> None:
    n_rejected = sum(tally.n_rejected for tally in tallies)
    n_segments = n_rejected + sum(tally.n_used for tally in tallies)
    logger.info(f"Left out {n_rejected} of {n_segments} segments.")
    n_flat = np.sum([tally.n_flat for tally in tallies], axis=0)
    if flat := [names[node] for node in np.flatnonzero(n_flat)]:
        warn(
            f"Segments in which {list_names(flat)} stood flat were left out (up to "
            f'{n_flat.max()} of {n_segments}). Add such a channel to info["bads"] to '
            "keep them."
        )
    if n_empty := sum(not tally.n_used for tally in tallies):
        warn(
            f"{n_empty} of {len(tallies)} networks are NaN, because all their segments "
            "were left out. Use longer windows or a higher reject_percentile."
        )
