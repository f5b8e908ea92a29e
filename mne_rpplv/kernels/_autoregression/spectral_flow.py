"""Directed flow at each frequency, from the coefficients of a vector autoregression."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import check_number
from .._common.matrices import adjoint, unit_diagonal


def partial_directed_coherence(
    coefficients: ArrayLike,
    freqs: ArrayLike,
    sfreq: float,
    *,
    variances: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """Give each direct link's share of all that leaves its source.

    Parameters
    ----------
    coefficients : array_like, shape (order, n_nodes, n_nodes)
        The model's matrices from lag 1 on, each as ``[target, source]``.
    freqs : array_like, shape (n_freqs,)
        The frequencies in Hz.
    sfreq : float
        The model's sampling rate in Hz.
    variances : array_like, shape (n_nodes,) | None
        The variances of the residuals, which give the generalized form.

    Returns
    -------
    pdc : ndarray, shape (n_freqs, n_nodes, n_nodes)
        Magnitudes from 0 to 1. ``[f, i, j]`` is from node i to node j.

    References
    ----------
    Baccalá and Sameshima (2001), as cited in
    :func:`mne_rpplv.partial_directed_coherence`.
    """
    flow = np.abs(_whitening_filter(coefficients, freqs, sfreq)).swapaxes(1, 2)
    if variances is not None:
        variances = _checked("variances", variances, flow.shape[2:])
        if not (variances > 0).all():
            raise ValueError(f"variances must be above 0, got {variances.min():g}.")
        flow /= np.sqrt(variances)
    return flow / np.linalg.norm(flow, axis=2, keepdims=True)


def directed_transfer_function(
    coefficients: ArrayLike,
    freqs: ArrayLike,
    sfreq: float,
    *,
    precision: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """Give each source's share of all that reaches a target, by any path.

    Parameters
    ----------
    coefficients : array_like, shape (order, n_nodes, n_nodes)
        The model's matrices from lag 1 on, each as ``[target, source]``.
    freqs : array_like, shape (n_freqs,)
        The frequencies in Hz.
    sfreq : float
        The model's sampling rate in Hz.
    precision : array_like, shape (n_nodes, n_nodes) | None
        The inverse covariance of the residuals, which gives the direct form (dDTF):
        the share of the inflow at all ``freqs``, times the partial coherence.

    Returns
    -------
    dtf : ndarray, shape (n_freqs, n_nodes, n_nodes)
        Magnitudes from 0 to 1. ``[f, i, j]`` is from node i to node j.

    References
    ----------
    Kamiński and Blinowska (1991), as cited in
    :func:`mne_rpplv.directed_transfer_function`.
    """
    whitening = _whitening_filter(coefficients, freqs, sfreq)
    flow = np.abs(np.linalg.inv(whitening)).swapaxes(1, 2)
    if precision is None:
        return flow / np.linalg.norm(flow, axis=1, keepdims=True)
    precision = _checked("precision", precision, flow.shape[1:])
    inverse_spectrum = adjoint(whitening) @ precision @ whitening
    inflow = np.linalg.norm(flow, axis=(0, 1))
    return flow / inflow * np.abs(unit_diagonal(inverse_spectrum))


def _checked(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """Refuse another shape, which would be broadcast into a wrong result."""
    values = np.asarray(values)
    if values.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, got {values.shape}.")
    return values


def _whitening_filter(
    coefficients: ArrayLike, freqs: ArrayLike, sfreq: float
) -> NDArray[Any]:
    """Give ``I - Σ_k A_k exp(-2πi f k / sfreq)``, as [frequency, target, source]."""
    matrices = np.asarray(coefficients, dtype=float)
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2]:
        raise ValueError(
            "coefficients must have shape (order, n_nodes, n_nodes), got "
            f"{matrices.shape}."
        )
    sfreq, freqs = check_number("sfreq", sfreq, above=0), np.asarray(freqs)
    if not (np.abs(freqs) <= sfreq / 2).all():
        raise ValueError(
            f"freqs must be at most half of sfreq ({sfreq / 2:g} Hz), got "
            f"{np.abs(freqs).max():g} Hz."
        )
    cycles = np.outer(freqs, np.arange(1, len(matrices) + 1))
    delays = np.exp(-2j * np.pi * cycles / sfreq)
    return np.eye(matrices.shape[1]) - np.tensordot(delays, matrices, axes=1)
