"""What PDC and DTF share: the model's rate and order, its fit and the band's mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._adapters import (
    Analysis,
    AnyConnectivity,
    Band,
    Cell,
    Record,
    decide,
    to_connectivity,
)
from ..._adapters.options import documented
from ..._adapters.quality.faults import LEAVE_OUT, channels_are
from ..._checks import list_names
from ..._logging import warn
from ...kernels._autoregression import decimation
from ...kernels._autoregression.granger import highest_order
from ...kernels._autoregression.granger_assumptions import has_stop_band
from ...kernels._autoregression.lagged_products import DegenerateNodes, count_rows
from ...kernels._autoregression.vector_model import (
    VectorModel,
    fit_vector_model,
    lag_evidence,
)
from ...kernels._common.pieces import Rereadable
from .model_order import (
    MOST_COLUMNS,
    AutoCount,
    Order,
    order_for_delays,
    report_search,
    scored_cells,
    shortest_network,
)

# From a model, frequencies and the model's rate to (n_freqs, n_nodes, n_nodes).
Flow: TypeAlias = Callable[[VectorModel, NDArray[np.float64], float], NDArray[Any]]

_LOWEST_RATE = 200.0  # Hz
_SAMPLES_PER_CYCLE = 3
_FEWEST_THINNED_LAGS = 10
# A small model is searched further, which sharpens its spectrum.
_SMALL_MODEL_LAGS, _SMALL_MODEL_COLUMNS = 30, 600
_FEWEST_FREQS, _MOST_FREQS = 8, 64
_EXCERPT_LENGTH = 2048

model_options = documented(
    {
        "%(model)s": """\
order : "bic" | "aic" | int
    How many samples of the input the model reaches back, or the criterion that
    chooses it: the longest lag that any link needs.
max_order : "auto" | int
    The highest order that a criterion tries. ``"auto"`` reaches delays of at
    least 50 ms at any sampling rate, and warns if the data does not allow that.
decim : "auto" | int
    The model is fitted to every ``decim``-th sample, after smoothing. ``"auto"``
    keeps at least 200 Hz, three times ``fmax``, and ten lags of a given ``order``.
    Without ``fmax`` it keeps every sample. Use 1 for delays of a few milliseconds."""
    }
)


class _Lags(NamedTuple):
    """The model looks back ``steps`` times ``decim`` samples."""

    steps: int
    decim: int

    @property
    def order(self) -> int:
        return self.steps * self.decim

    def pieces(self, cell: Cell) -> Rereadable:
        history = self.order + decimation.filter_margin(self.decim)
        return Rereadable(
            lambda: (
                decimation.decimate(piece, self.decim)
                for piece in cell.pieces(history, centred=True)
            )
        )


@dataclass(frozen=True)
class ModelSettings:
    """The user's choices, as in ``model_options``."""

    order: Order
    max_order: AutoCount
    decim: AutoCount


def flow_networks(
    analysis: Analysis,
    settings: ModelSettings,
    flows: Sequence[tuple[str, Flow]],
    *,
    method: str,
    record: Record,
) -> list[AnyConnectivity]:
    """Give one result for each named flow. Bands of one rate share their model."""
    decims = [_choose_decim(settings, band, analysis.sfreq) for band in analysis.bands]
    orders = np.empty(len(decims), dtype=int)
    values = np.empty((len(flows), *analysis.shape, *(len(analysis.names),) * 2))
    is_narrow = np.zeros(len(analysis.names), dtype=bool)
    try:
        for decim in sorted(set(decims)):
            sharing = np.flatnonzero(np.equal(decims, decim))
            choose = partial(_choose_lags, settings=settings, decim=decim)
            lags = decide(analysis, ("lags", decim), choose)
            orders[sharing] = lags.order
            found = _estimate(analysis, sharing, lags, dict(flows))
            for stack, (name, _) in zip(values, flows, strict=True):
                stack[:, sharing] = found[name]
            is_narrow |= _is_narrow(analysis, decim)
    except DegenerateNodes as error:
        raise ValueError(
            f"{channels_are([analysis.names[node] for node in error.nodes])} constant "
            f"in the model's samples. Add each such channel {LEAVE_OUT.format('it')}."
        ) from None
    if is_narrow.any():
        names = [analysis.names[node] for node in np.flatnonzero(is_narrow)]
        warn(
            f"The data of {list_names(names, 5)} is narrow-band: part of the spectrum "
            "is empty, so the model may show false links. Pass data that has no "
            "low-pass filter, or resample it to twice that filter's edge. fmin and "
            "fmax select the band without filtering."
        )
    return [
        to_connectivity(
            analysis,
            stack,
            method=method,
            quantity=record.outputs[name],
            output=name,
            order=orders,
            max_order=settings.max_order,
            decim=decims,
            sfreq_used=[analysis.sfreq / decim for decim in decims],
        )
        for stack, (name, _) in zip(values, flows, strict=True)
    ]


def _estimate(
    analysis: Analysis, bands: NDArray[np.intp], lags: _Lags, flows: Mapping[str, Flow]
) -> dict[str, NDArray[np.float64]]:
    """Average each flow over each band: (n_groups, n_bands, n_windows, n, n)."""
    grids = [_frequencies(analysis.bands[band], analysis.sfreq) for band in bands]
    rate = analysis.sfreq / lags.decim

    def estimate(cell: Cell) -> list[list[NDArray[np.float64]]]:
        model = fit_vector_model(lags.pieces(cell), lags.steps, n_jobs=cell.n_jobs)
        return [
            [flow(model, freqs, rate).mean(axis=0) for freqs in grids]
            for flow in flows.values()
        ]

    once = analysis.only_band(bands[0]) if len(analysis.bands) > 1 else analysis
    values = once.map(estimate, filtered=False)[:, 0]
    return dict(zip(flows, values.transpose(2, 0, 3, 1, 4, 5), strict=True))


def _frequencies(band: Band, sfreq: float) -> NDArray[np.float64]:
    """Give the centres of equal parts of the band, about 1 Hz wide."""
    low, high = band.edges(sfreq)
    count = int(np.clip(round(high - low), _FEWEST_FREQS, _MOST_FREQS))
    return low + (high - low) * (np.arange(count) + 0.5) / count


def _choose_decim(settings: ModelSettings, band: Band, sfreq: float) -> int:
    _, top = band.edges(sfreq)
    if settings.decim != "auto":
        if top > sfreq / settings.decim / 2:
            raise ValueError(
                f"decim={settings.decim} leaves frequencies up to "
                f"{sfreq / settings.decim / 2:g} Hz, but the band reaches {top:g} Hz. "
                "Lower decim, or give a lower fmax."
            )
        return int(settings.decim)
    decim = sfreq // max(_LOWEST_RATE, _SAMPLES_PER_CYCLE * top)
    given = settings.max_order if isinstance(settings.order, str) else settings.order
    if given != "auto":
        decim = min(decim, given // _FEWEST_THINNED_LAGS)
    return max(int(decim), 1)


def _choose_lags(analysis: Analysis, settings: ModelSettings, decim: int) -> _Lags:
    order, max_order = settings.order, settings.max_order
    given = 1 if isinstance(order, str) else -(-int(order) // decim)
    parts = shortest_network(analysis, given * decim + decimation.filter_margin(decim))
    lengths = [decimation.decimated_length(length, decim) for length in parts]
    if (n_rows := count_rows(lengths, given)) < 3 * (given + 1):
        raise ValueError(
            f"A model of order {given * decim} with decim={decim} needs "
            f"{3 * (given + 1)} samples with that much past, but a network has only "
            f"{n_rows}. Use longer windows or epochs, or a lower order or decim."
        )
    if not isinstance(order, str):
        return _Lags(given, decim)

    if max_order == "auto":
        n_nodes = len(analysis.names)
        needed = -(-order_for_delays(analysis.sfreq) // decim)
        small = min(_SMALL_MODEL_LAGS, _SMALL_MODEL_COLUMNS // n_nodes)
        limit = max(min(max(needed, small), MOST_COLUMNS // n_nodes), 1)
    else:
        limit = -(-int(max_order) // decim)
    highest = _Lags(highest_order(lengths, 1, limit), decim)
    best = _Lags(_longest_lag(analysis, highest, order), decim)
    remedy = "Use longer windows or epochs."
    if highest.steps == limit:
        remedy = "Give a lower fmax, which lowers the model's rate, or use fewer nodes."
    report_search(best.order, highest.order, max_order, analysis.sfreq, remedy)
    return best


def _longest_lag(analysis: Analysis, highest: _Lags, criterion: str) -> int:
    """Find the last lag at which some coefficient is worth its penalty.

    A criterion of the whole model would hide one long delay among many nodes.
    """

    def gain(cell: Cell) -> NDArray[np.float64]:
        evidence, n_rows = lag_evidence(
            highest.pieces(cell), highest.steps, cell.n_jobs
        )
        return np.maximum(evidence - (np.log(n_rows) if criterion == "bic" else 2), 0)

    cells = scored_cells(analysis, 0)
    gains = np.asarray(sum(analysis.stream(gain, cells, filtered=False)))
    # As in the extended BIC, each coefficient also pays for being one among many.
    is_needed = gains.max(axis=(0, 2)) > 2 * np.log(gains.size * len(cells))
    return int(np.flatnonzero(is_needed).max(initial=0)) + 1


def _is_narrow(analysis: Analysis, decim: int) -> NDArray[np.bool_]:
    """Examine the start of the first network's first part that is long enough."""
    cell = analysis.cell(0, 0, 0, filtered=False)
    length = min(max(cell.lengths), _EXCERPT_LENGTH * decim)
    piece = next(one for one in cell.pieces(length) if one.shape[1] >= length)
    return has_stop_band(decimation.decimate(piece[:, :length], decim))
