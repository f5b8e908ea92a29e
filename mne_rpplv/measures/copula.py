"""Copula Gaussian graphical models of a band's cross-spectrum."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, Unpack

import numpy as np

from .._checks import check_choice, check_number
from .._logging import logger, progress, warn
from .._threads import thread_map
from ..adapters import (
    Analysis,
    Cell,
    CommonOptions,
    Data,
    measure,
    prepare,
    to_connectivity,
)
from ..kernels.copula import score_pieces
from ..kernels.cross_spectrum import BandSpectrum, band_bins, pool_spectrum
from ..kernels.graphical_models import METHODS, ModelFit, choose_sparsity, fit_model
from ..kernels.segments import spread_evenly
from ..kernels.synchrony import unit_diagonal
from ._segments import by_band, segment_length

__all__ = ["copula_glasso"]

_NETWORKS_FOR_CHOICE = 8


@measure
def copula_glasso(
    data: Data,
    *,
    method: str = "glasso",
    sparsity: float | str | Sequence[float] = "auto",
    copula: bool = True,
    segment_duration: float = 1.0,
    **options: Unpack[CommonOptions],
) -> Any:
    """Estimate a band's regularised partial coherence, for data of any distribution.

    Each channel is replaced by the normal scores of its ranks, so that no increasing
    transform of a channel changes the result. The band's cross-spectral matrix is then
    scaled to a unit diagonal and regularised. Values run from 0 to 1.

    Parameters
    ----------
    %(data)s
    method : "glasso" | "ledoit_wolf" | "spcov"
        The graphical lasso gives a sparse partial coherence, and Ledoit-Wolf shrinkage
        a dense one. SPCOV gives a sparse coherence, which is not partial: it keeps
        indirect links.
    sparsity : float | "auto" | sequence of float
        The weight λ of the penalty, or one a band. ``"auto"`` chooses one a band by
        the extended BIC. Ledoit-Wolf does not use it: it finds its own shrinkage,
        whose mean is ``attrs["shrinkage"]``.
    copula : bool
        ``False`` skips the ranks, which gives the ordinary Gaussian model.
    segment_duration : float
        Length in seconds of the half-overlapping segments whose spectra are pooled.
        Its inverse is the frequency resolution.
    %(options)s

    Returns
    -------
    %(con)s

    Notes
    -----
    Ranks come first, so the band is selected among the Fourier coefficients and no
    filter is applied. Ranks are taken over the samples of each network. Remove slow
    drifts beforehand where they dwarf the band, since they would govern the ranks.

    References
    ----------
    Gao, Shen, Ting, Cramer, Srinivasan and Ombao (2019). Estimating brain connectivity
    using copula Gaussian graphical models. IEEE ISBI, doi:10.1109/isbi.2019.8759538.
    """
    check_choice("method", method, METHODS)
    for value in np.ravel(np.array(sparsity, dtype=object)):
        if isinstance(value, str):
            check_choice("sparsity, unless a number,", value, ("auto",))
        else:
            check_number("sparsity", value, at_least=0)
    analysis = prepare(data, **options)
    n_groups, n_bands, n_windows = analysis.shape
    length = segment_length(analysis, segment_duration)
    model = _Model(analysis, method, bool(copula), length)
    sparsities = by_band("sparsity", sparsity, n_bands)
    if method == "glasso" and 0 in sparsities:
        analysis.check_full_rank("its unpenalised inverse", "Use a sparsity above 0.")

    values = np.empty(analysis.shape + (len(analysis.names),) * 2)
    shrinkage = np.empty(analysis.shape)
    chosen, n_failed = [], 0
    for band, wanted in enumerate(sparsities):
        cells = list(product(range(n_groups), [band], range(n_windows)))
        penalty, fits = model.estimate(cells, wanted)
        chosen.append(penalty)
        for cell, fit in zip(
            cells, progress(fits, len(cells), "Networks"), strict=True
        ):
            values[cell] = np.abs(unit_diagonal(fit.matrix))
            shrinkage[cell] = fit.shrinkage
            n_failed += not fit.converged
    if n_failed:
        remedy = "Lower" if method == "spcov" else "Raise"
        warn(
            f"{method} did not converge for {n_failed} of {shrinkage.size} networks, "
            f"whose values are approximate. {remedy} sparsity."
        )
    return to_connectivity(
        analysis,
        values,
        method="copula_glasso",
        directed=False,
        estimator=method,
        sparsity=chosen,
        shrinkage=shrinkage.mean(axis=(0, 2)) if method == "ledoit_wolf" else None,
        copula=bool(copula),
        segment_duration=float(segment_duration),
        converged=not n_failed,
    )


class _Model(NamedTuple):
    analysis: Analysis
    method: str
    copula: bool
    length: int

    def estimate(
        self, cells: list[tuple[int, int, int]], sparsity: Any
    ) -> tuple[float, Iterator[ModelFit]]:
        """Resolve one band's sparsity, and lazily give the fits of its cells."""
        stream, spectra = self.analysis.stream, []
        if self.method == "ledoit_wolf":
            sparsity = 0.0
        elif sparsity == "auto":
            some = [cells[i] for i in spread_evenly(len(cells), _NETWORKS_FOR_CHOICE)]
            spectra = list(stream(self.spectrum, some, filtered=False))
            sparsity = choose_sparsity(spectra, self.method)
            logger.info(f"The extended BIC chose sparsity={sparsity:.3g}.")

        def fit(spectrum: BandSpectrum) -> ModelFit:
            return fit_model(spectrum, self.method, sparsity)

        if len(spectra) == len(cells):
            return sparsity, thread_map(fit, spectra, self.analysis.n_jobs)
        fits = stream(lambda cell: fit(self.spectrum(cell)), cells, filtered=False)
        return float(sparsity), fits

    def spectrum(self, cell: Cell) -> BandSpectrum:
        sfreq = self.analysis.sfreq
        bins = band_bins(sfreq, *cell.band.edges(sfreq), self.length)
        pieces = score_pieces(cell.pieces()) if self.copula else cell.pieces()
        return pool_spectrum(pieces, cell.lengths, self.length, bins)
