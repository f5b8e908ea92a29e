"""Corrections of p-values for the number of edges that were tested."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import false_discovery_control


def adjust(pvalues: NDArray[np.float64], correction: str | None) -> NDArray[np.float64]:
    """Correct plain p-values, shape (n_tests,): "max" is Holm's procedure here."""
    if correction is None or not len(pvalues):
        return pvalues
    if correction == "fdr":
        return false_discovery_control(pvalues)
    order = np.argsort(pvalues)
    adjusted = np.empty_like(pvalues)
    n_remaining = np.arange(len(pvalues), 0, -1)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * n_remaining)
    return np.minimum(adjusted, 1.0)
