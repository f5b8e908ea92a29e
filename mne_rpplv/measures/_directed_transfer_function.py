"""The directed transfer function."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from .._adapters import (
    ALL_SURROGATES,
    AnyConnectivity,
    CommonOptions,
    Data,
    Record,
    measure,
    prepare,
    strength,
)
from .._adapters.output_option import list_outputs
from ..kernels._autoregression import spectral_flow
from ..kernels._autoregression.vector_model import VectorModel
from ..kernels._common.matrices import outer, unit_diagonal
from ._common.model_order import AutoCount, Order, check_orders
from ._common.vector_model import Flow, ModelSettings, flow_networks, model_options

Output: TypeAlias = Literal["dtf", "ddtf"]
_RECORD = Record(
    outputs={
        "dtf": strength(
            "Directed transfer function",
            unit="",
            directed=True,
            explanation="The measure says how much of one signal's activity in the "
            "band comes from another, directly or by way of others. That is "
            "prediction, not proof of cause.",
        ),
        "ddtf": strength(
            "Direct directed transfer function",
            unit="",
            directed=True,
            explanation="The measure says how much of one signal's activity in the "
            "band comes from another, weighted by how directly the two are coupled. "
            "That is prediction, not proof of cause.",
        ),
    },
    references=(
        "Kamiński and Blinowska (1991). A new method of the description of the "
        "information flow in the brain structures. Biological Cybernetics 65, 203-210.",
        "Korzeniewska, Mańczak, Kamiński, Blinowska and Kasicki (2003). Determination "
        "of information flow direction among brain structures by a modified directed "
        "transfer function (dDTF) method. Journal of Neuroscience Methods 125, "
        "195-207.",
    ),
    null_models=ALL_SURROGATES,
    needs_seamless_surrogates=True,
)
_SMALLEST_EIGENVALUE = 1e-9


@overload
def directed_transfer_function(
    data: Data,
    *,
    order: Order = ...,
    max_order: AutoCount = ...,
    decim: AutoCount = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def directed_transfer_function(
    data: Data,
    *,
    order: Order = ...,
    max_order: AutoCount = ...,
    decim: AutoCount = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@model_options
@measure(_RECORD)
def directed_transfer_function(
    data: Data,
    *,
    order: Order = "bic",
    max_order: AutoCount = "auto",
    decim: AutoCount = "auto",
    output: Output | Sequence[Output] = "dtf",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    r"""Measure how much of each node's activity in a band comes from each other one.

    ``[i, j]`` is from node i to node j. Pass unfiltered data: ``fmin`` and ``fmax``
    filter nothing here, but select the frequencies of one autoregressive model of all
    nodes. The model is regularised, so it takes short windows and lost rank.

    Parameters
    ----------
    %(data)s
    %(model)s
    output : "dtf" | "ddtf" | list of these
        The flow by all paths, or its direct part. Both depend on the channels' units,
        so they are computed on signals of unit variance. A list gives a list of
        results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    partial_directed_coherence : The same model's direct links, found more reliably.
    granger_causality : Direction over all frequencies, with an F test.

    Notes
    -----
    With the model's transfer matrix :math:`H(f)`, the result is the band's mean of

    .. math::

       \mathrm{DTF}_{i \to j}(f) = \frac{|H_{ji}(f)|}{\sqrt{\sum_m |H_{jm}(f)|^2}}.

    The dDTF averages the sum under the root over the band, and multiplies by the
    partial coherence. Both lie between 0 and 1, and are not squared. Unrelated signals
    give values above zero, so compare networks only at equal lengths and orders.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)
    >>> con = rp.directed_transfer_function(raw, fmin=8, fmax=30)
    >>> (con.get_data("dense") > 0.2).astype(int)  # The first also reaches the third.
    array([[0, 1, 1],
           [0, 0, 1],
           [0, 0, 0]])
    """
    outputs = list_outputs(output, _RECORD.outputs)
    check_orders(order, max_order=max_order, decim=decim)
    analysis = prepare(data, may_decimate=False, **options)
    flows: list[tuple[str, Flow]] = [
        (name, _total if name == "dtf" else partial(_direct, analysis.rank.clear))
        for name in outputs
    ]
    results = flow_networks(
        analysis,
        ModelSettings(order, max_order, decim),
        flows,
        method="directed_transfer_function",
        record=_RECORD,
    )
    return results[0] if isinstance(output, str) else results


def _total(
    model: VectorModel, freqs: NDArray[np.float64], sfreq: float
) -> NDArray[np.float64]:
    return spectral_flow.directed_transfer_function(model.coefficients, freqs, sfreq)


def _direct(
    rank: int, model: VectorModel, freqs: NDArray[np.float64], sfreq: float
) -> NDArray[np.float64]:
    # Inverting a dimension that the data has lost would couple all nodes fully.
    powers, directions = np.linalg.eigh(unit_diagonal(model.covariance))
    kept = slice(-min(rank, int((powers > _SMALLEST_EIGENVALUE).sum())), None)
    precision = (directions[:, kept] / powers[kept]) @ directions[:, kept].T
    precision /= outer(np.sqrt(model.covariance.diagonal()))
    flow = spectral_flow.directed_transfer_function(
        model.coefficients, freqs, sfreq, precision=precision
    )
    return flow * np.sqrt(len(freqs))  # Free of the number of frequencies
