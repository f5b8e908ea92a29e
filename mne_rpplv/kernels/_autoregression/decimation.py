"""Signals at a lower rate, at which a few lags span a long delay."""

from typing import Any

from numpy.typing import NDArray
from scipy.signal import firwin, upfirdn

# The filter's length in new samples. It is gentle, and cuts at the new Nyquist
# frequency, because an empty part of the spectrum would spoil an autoregression.
_FILTER_SPAN = 6


def decimate(piece: NDArray[Any], decim: int) -> NDArray[Any]:
    """Smooth the rows and keep every ``decim``-th sample. The edges are not padded."""
    if decim == 1:
        return piece
    smooth = upfirdn(firwin(filter_margin(decim) + 1, 1 / decim), piece, down=decim)
    return smooth[:, _FILTER_SPAN:][:, : decimated_length(piece.shape[1], decim)]


def filter_margin(decim: int) -> int:
    """Count the earlier samples that each new one needs."""
    return 0 if decim == 1 else _FILTER_SPAN * decim


def decimated_length(n_samples: int, decim: int) -> int:
    """Count the samples that ``decimate`` leaves."""
    return max(-(-(n_samples - filter_margin(decim)) // decim), 0)
