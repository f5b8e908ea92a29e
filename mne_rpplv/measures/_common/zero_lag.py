"""The share at zero lag, for the measures whose edges are complex numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._adapters import Analysis


class InPhaseShare:
    """Adds up, for each band, how much of the edges' power lies at zero lag."""

    def __init__(self, analysis: Analysis) -> None:
        self._is_kept = not analysis.removes_zero_lag
        self._powers = [[(0.0, 0.0)] for _ in analysis.bands]

    def add(self, band: int, edges: NDArray[Any]) -> None:
        """Count one network, a Hermitian matrix with a unit diagonal."""
        real, imag = edges.real.copy(), edges.imag
        np.fill_diagonal(real, 0.0)
        self._powers[band].append((np.square(real).sum(), np.square(imag).sum()))

    @property
    def attrs(self) -> dict[str, list[float]]:
        """``zero_lag_share`` for the result: 0 where a band has no edge at all."""
        # Sorted, so that the order in which threads finish leaves no trace.
        in_phase, lagged = np.array([np.sort(p, 0).sum(0) for p in self._powers]).T
        total = in_phase + lagged
        shares = in_phase / np.where(total > 1e-20, total, np.inf)
        return {"zero_lag_share": shares.tolist()} if self._is_kept else {}
