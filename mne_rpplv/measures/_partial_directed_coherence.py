"""Partial directed coherence."""

from collections.abc import Sequence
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
from ._common.model_order import AutoCount, Order, check_orders
from ._common.vector_model import ModelSettings, flow_networks, model_options

Output: TypeAlias = Literal["gpdc", "pdc"]
_EXPLANATION = (
    "The measure says how much of what one signal passes on in the band goes "
    "directly to another, given all other signals. That is prediction, not proof of "
    "cause."
)
_RECORD = Record(
    outputs={
        "gpdc": strength(
            "Generalized partial directed coherence",
            unit="",
            directed=True,
            explanation=_EXPLANATION,
        ),
        "pdc": strength(
            "Partial directed coherence",
            unit="",
            directed=True,
            explanation=_EXPLANATION,
        ),
    },
    references=(
        "Baccalá and Sameshima (2001). Partial directed coherence: a new concept in "
        "neural structure determination. Biological Cybernetics 84, 463-474.",
        "Baccalá, Sameshima and Takahashi (2007). Generalized partial directed "
        "coherence. 15th International Conference on Digital Signal Processing, "
        "163-166.",
    ),
    null_models=ALL_SURROGATES,
    needs_seamless_surrogates=True,
)


@overload
def partial_directed_coherence(
    data: Data,
    *,
    order: Order = ...,
    max_order: AutoCount = ...,
    decim: AutoCount = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def partial_directed_coherence(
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
def partial_directed_coherence(
    data: Data,
    *,
    order: Order = "bic",
    max_order: AutoCount = "auto",
    decim: AutoCount = "auto",
    output: Output | Sequence[Output] = "gpdc",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    r"""Measure the direct flow from each node to each other one in a band.

    ``[i, j]`` is from node i to node j. Pass unfiltered data: ``fmin`` and ``fmax``
    filter nothing here, but select the frequencies of one autoregressive model of all
    nodes. The model is regularised, so it takes short windows and lost rank.

    Parameters
    ----------
    %(data)s
    %(model)s
    output : "gpdc" | "pdc" | list of these
        The generalized form weighs each target by its prediction error. The original
        form depends on the channels' units, so it is computed on signals of unit
        variance. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    directed_transfer_function : The same model's flow by all paths.
    granger_causality : Direction over all frequencies, with an F test.

    Notes
    -----
    With the model's :math:`\bar A(f) = I - \sum_k A_k e^{-2 \pi i f k / f_s}` and
    residual variances :math:`\sigma^2`, the result is the band's mean of

    .. math::

       \mathrm{gPDC}_{i \to j}(f) = \frac{|\bar A_{ji}(f)| / \sigma_j}
       {\sqrt{\sum_m |\bar A_{mi}(f)|^2 / \sigma_m^2}}.

    It lies between 0 and 1, and is not squared. Unrelated signals give values above
    zero, so compare networks only at equal lengths and orders.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)
    >>> con = rp.partial_directed_coherence(raw, fmin=8, fmax=30)
    >>> (con.get_data("dense") > 0.2).astype(int)
    array([[0, 1, 0],
           [0, 0, 1],
           [0, 0, 0]])
    """
    outputs = list_outputs(output, _RECORD.outputs)
    check_orders(order, max_order=max_order, decim=decim)
    results = flow_networks(
        prepare(data, may_decimate=False, **options),
        ModelSettings(order, max_order, decim),
        [(name, _generalized if name == "gpdc" else _original) for name in outputs],
        method="partial_directed_coherence",
        record=_RECORD,
    )
    return results[0] if isinstance(output, str) else results


def _generalized(
    model: VectorModel, freqs: NDArray[np.float64], sfreq: float
) -> NDArray[np.float64]:
    return spectral_flow.partial_directed_coherence(
        model.coefficients, freqs, sfreq, variances=model.covariance.diagonal()
    )


def _original(
    model: VectorModel, freqs: NDArray[np.float64], sfreq: float
) -> NDArray[np.float64]:
    return spectral_flow.partial_directed_coherence(model.coefficients, freqs, sfreq)
