"""The peak of the cross-correlation, and its lag."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from .._adapters import (
    ALL_SURROGATES,
    AnyConnectivity,
    Cell,
    CommonOptions,
    Data,
    Quantity,
    Record,
    measure,
    prepare,
    strength,
    to_connectivity,
)
from .._adapters.output_option import list_outputs
from .._checks import check_number
from ..kernels import _cross_correlation as lagged_correlation

Output: TypeAlias = Literal["peak", "lag"]
_RECORD = Record(
    outputs={
        "peak": strength(
            "Peak cross-correlation",
            unit="",
            directed=False,
            signed=True,
            explanation="The measure is the largest correlation of two signals over a "
            "range of delays, with its sign.",
        ),
        "lag": Quantity(
            name="Lag",
            unit="s",
            directed=True,
            signed=True,
            neutral=0.0,
            ranking="time",
            over_time="median",
            ranked_by="peak",
            explanation="The measure comes from the largest correlation of two "
            "signals over a range of delays. A positive lag means that the first node "
            "leads.",
        ),
    },
    references=(
        "Bastos and Schoffelen (2016). A tutorial review of functional "
        "connectivity analysis methods and their interpretational pitfalls. "
        "Frontiers in Systems Neuroscience 9, 175.",
    ),
    null_models=ALL_SURROGATES,
)


@overload
def cross_correlation(
    data: Data,
    *,
    max_lag: float = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def cross_correlation(
    data: Data,
    *,
    max_lag: float = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
def cross_correlation(
    data: Data,
    *,
    max_lag: float = 0.15,
    output: Output | Sequence[Output] = "peak",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Find how strongly, and after what delay, each node's waveform recurs in another.

    On spikes the lag is the propagation delay. Every pair has a lag, also an unrelated
    one, so read lags only where the peak is large or significant: give the peaks to
    tables and figures as ``strength``. On a rhythm the lag is ambiguous by half a
    period.

    Parameters
    ----------
    %(data)s
    max_lag : float
        The largest lag to either side, in seconds.
    output : "peak" | "lag" | list of these
        ``"peak"`` is the correlation of largest magnitude, with its sign, and is
        symmetric. ``"lag"`` is its lag in seconds, a whole number of samples: positive
        at ``[i, j]`` where node i leads node j. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    granger_causality : Whether one signal predicts another.

    Notes
    -----
    Each window, epoch or clean stretch loses its own mean. The products at every lag
    are divided by the same total power, so a lag of k in n samples is shrunk by k / n.
    For complex data the real part is used.

    With ``zero_lag="remove"`` the signals are unmixed, and the peak is the most by
    which the correlation at a lag exceeds that at the opposite lag.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)
    >>> peak, lag = rp.cross_correlation(raw, output=["peak", "lag"])
    >>> float(lag.get_data("dense")[0, 1])  # The first node leads by 20 ms.
    0.02
    """
    outputs = list_outputs(output, _RECORD.outputs)
    max_lag = check_number("max_lag", max_lag, at_least=0)
    analysis = prepare(data, may_decimate=False, **options)
    n_lags = round(max_lag * analysis.sfreq)
    if (max_lag or analysis.removes_zero_lag) and not n_lags:
        raise ValueError(
            f"max_lag={max_lag:g} s is less than one sample ({1 / analysis.sfreq:.3g} "
            "s). Raise it, or use 0 for the plain correlation."
        )

    def estimate(cell: Cell) -> list[NDArray[np.float64]]:
        if n_lags >= max(cell.lengths):
            raise ValueError(
                f"max_lag={max_lag:g} s must be shorter than the windows, epochs or "
                f"clean stretches ({max(cell.lengths) / analysis.sfreq:g} s). It is in "
                "seconds: lower it, or use longer windows."
            )
        result = lagged_correlation.cross_correlation(
            cell.pieces(centred=True),
            n_lags,
            lengths=cell.lengths,
            lagged=analysis.removes_zero_lag,
            n_jobs=cell.n_jobs,
        )
        found = {"peak": result.peak, "lag": result.lag / analysis.sfreq}
        return [found[name] for name in outputs]

    values = analysis.map(estimate)
    results = [
        to_connectivity(
            analysis,
            values[:, :, :, index],
            method="cross_correlation",
            quantity=_RECORD.outputs[name],
            max_lag=max_lag,
            output=name,
        )
        for index, name in enumerate(outputs)
    ]
    return results[0] if isinstance(output, str) else results
