"""Copula Gaussian graphical models of a band's cross-spectrum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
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
from .._adapters.quality.rank import RANK_CAUSES
from .._checks import check_choice, check_flag, check_number, list_names
from .._logging import logger, progress, warn
from .._threads import thread_map
from ..kernels._common.matrices import unit_diagonal
from ..kernels._common.segments import spread_evenly
from ..kernels._phase.synchrony import lagged_share
from ..kernels._spectral.band_spectrum import (
    BandSpectrum,
    band_bins,
    band_signals,
    pool_spectrum,
)
from ..kernels._spectral.graphical_models import (
    METHODS,
    ModelFit,
    chance_level,
    choose_sparsity,
    fit_model,
    lowest_sparsity,
)
from ..kernels._spectral.normal_scores import score_pieces, slow_and_total_power
from ._common.segments import by_band, segment_length
from ._common.significance import PVALUE, pvalue_network
from ._common.zero_lag import InPhaseShare

_NETWORKS_FOR_CHOICE = 8
_FEWEST_COEFFICIENTS = 4  # With fewer, chance reaches a coherence of about 0.9.
_SLOW_SHARE = 0.93  # Beyond it the ranks bend planted networks.
_CROWDED = 0.1  # A median partial coherence that no sparse network has


Output: TypeAlias = Literal["coherence", "pvalue"]
_RECORD = Record(
    outputs={
        "coherence": strength(
            "Partial coherence",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and comes from the regularized "
            "cross-spectrum of the signals in the band.",
        ),
        "pvalue": PVALUE,
    },
    references=(
        "Gao, Shen, Ting, Cramer, Srinivasan and Ombao (2019). Estimating "
        "brain connectivity using copula Gaussian graphical models. IEEE "
        "ISBI, doi:10.1109/isbi.2019.8759538.",
    ),
    null_models=ALL_SURROGATES,
    # SPCOV regularises the covariance, so its coherence is not a partial one.
    variants={
        ("estimator", "spcov"): strength(
            "Sparse coherence",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and comes from the regularized "
            "cross-spectrum of the signals in the band. It keeps indirect links.",
        )
    },
)


@overload
def copula_glasso(
    data: Data,
    *,
    method: Literal["glasso", "ledoit_wolf", "spcov"] = ...,
    sparsity: float | Literal["auto"] | Sequence[float] = ...,
    copula: bool = ...,
    segment_duration: float = ...,
    prune: bool = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def copula_glasso(
    data: Data,
    *,
    method: Literal["glasso", "ledoit_wolf", "spcov"] = ...,
    sparsity: float | Literal["auto"] | Sequence[float] = ...,
    copula: bool = ...,
    segment_duration: float = ...,
    prune: bool = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
def copula_glasso(
    data: Data,
    *,
    method: Literal["glasso", "ledoit_wolf", "spcov"] = "glasso",
    sparsity: float | Literal["auto"] | Sequence[float] = "auto",
    copula: bool = True,
    segment_duration: float = 1.0,
    prune: bool = False,
    output: Output | Sequence[Output] = "coherence",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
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
        The weight λ of the penalty, or one weight for each band. ``"auto"`` chooses it
        in each band by the extended BIC, and ``attrs["sparsity_is_lowest"]`` tells
        where that is the lowest value tried. Ledoit-Wolf does not use it: it finds its
        own shrinkage, whose mean is ``attrs["shrinkage"]``.
    copula : bool
        ``False`` skips the ranks, which gives the ordinary Gaussian model.
    segment_duration : float
        Length in seconds of the half-overlapping segments whose spectra are pooled.
        Its inverse is the frequency resolution. Shorter epochs are one segment each,
        with a warning.
    prune : bool
        Whether to set to zero the values that chance could give: those that the
        coherence of some pair of independent nodes exceeds with a probability of 1%.
        Use it where the set of edges matters. The other values stay as they are.
    output : "coherence" | "pvalue" | list of these
        ``"coherence"`` is the network. ``"pvalue"`` tests each edge given all other
        nodes, whatever the ``method`` and ``sparsity``, and is not corrected for the
        number of edges. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    partial_plv : Direct coupling of phases, smoothed over time.

    Notes
    -----
    Ranks come first, so the band is selected among the Fourier coefficients and no
    filter is applied. Ranks are taken over the samples of each network. Remove slow
    drifts beforehand where they dwarf the band, since they would govern the ranks.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)
    >>> con = rp.copula_glasso(raw, fmin=8, fmax=16, prune=True)
    >>> (con.get_data("dense") > 0.1).astype(int)
    array([[0, 1, 0],
           [1, 0, 1],
           [0, 1, 0]])
    """
    outputs = list_outputs(output, _RECORD.outputs)
    check_choice("method", method, METHODS)
    for value in np.ravel(np.array(sparsity, dtype=object)):
        if isinstance(value, str):
            check_choice("sparsity, unless a number,", value, ("auto",))
        else:
            check_number("sparsity", value, at_least=0)
    copula, prune = check_flag("copula", copula), check_flag("prune", prune)
    analysis = prepare(data, may_decimate=False, **options)
    length = segment_length(analysis, segment_duration)
    model = _Model(analysis, method, copula, length, prune, InPhaseShare(analysis))
    sparsities = by_band("sparsity", sparsity, len(analysis.bands))
    seconds = min(float(segment_duration), length / analysis.sfreq)
    results = [
        model.test() if name == "pvalue" else _network(model, sparsities, seconds)
        for name in outputs
    ]
    model.warn_of_drifts()
    return results[0] if isinstance(output, str) else results


def _network(
    model: "_Model", sparsities: Sequence[Any], segment_duration: float
) -> AnyConnectivity:
    analysis, method = model.analysis, model.method
    if method == "glasso" and 0 in sparsities:
        analysis.check_full_rank("its unpenalised inverse", "Use a sparsity above 0.")

    values = np.empty(analysis.shape + (len(analysis.names),) * 2)
    shrinkage = np.empty(analysis.shape)
    chosen, is_lowest, n_failed = [], [], 0
    for band, wanted in enumerate(sparsities):
        cells = analysis.indices(band)
        penalty, at_end, fits = model.estimate(cells, wanted)
        chosen.append(penalty)
        is_lowest.append(int(at_end))
        for cell, fit in zip(
            cells, progress(fits, len(cells), "Networks"), strict=True
        ):
            values[cell] = fit.matrix
            shrinkage[cell] = fit.shrinkage
            n_failed += not fit.converged
    if method != "spcov":
        _note_dependent_channels(analysis, values)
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
        quantity=_RECORD.outputs["coherence"],
        estimator=method,
        sparsity=chosen,
        sparsity_is_lowest=is_lowest,
        shrinkage=shrinkage.mean(axis=(0, 2)) if method == "ledoit_wolf" else None,
        copula=model.copula,
        segment_duration=segment_duration,
        prune=model.prune,
        converged=not n_failed,
        **model.share.attrs,
    )


@dataclass(frozen=True)
class _Model:
    analysis: Analysis
    method: str
    copula: bool
    length: int
    prune: bool
    share: InPhaseShare
    powers: list[NDArray[np.float64]] = field(default_factory=list)  # Slow and total

    def estimate(
        self, cells: list[tuple[int, int, int]], sparsity: Any
    ) -> tuple[float, bool, Iterator[ModelFit]]:
        """Give a band's sparsity, whether the path ends there, and the lazy fits."""
        stream, band, is_lowest = self.analysis.stream, cells[0][1], False
        spectra: list[BandSpectrum] = []

        def choose(entire: Analysis) -> tuple[float, bool]:
            every = entire.indices(band)
            some = [every[i] for i in spread_evenly(len(every), _NETWORKS_FOR_CHOICE)]
            found = list(entire.stream(self.spectrum, some, filtered=False))
            if entire is self.analysis:
                spectra.extend(found)
            return _choose(found, self.method)

        if self.method == "ledoit_wolf":
            sparsity = 0.0
        elif sparsity == "auto":
            sparsity, is_lowest = decide(self.analysis, ("sparsity", band), choose)

        def fit(spectrum: BandSpectrum) -> ModelFit:
            result = fit_model(spectrum, self.method, sparsity)
            edges = unit_diagonal(result.matrix)
            self.share.add(band, edges)
            values = np.abs(edges)
            if self.analysis.removes_zero_lag:
                values *= lagged_share(edges, sparsity)
            if self.prune:
                level = chance_level(spectrum.coherency, spectrum.n_effective)
                values[values < level] = 0.0
            return result._replace(matrix=values)

        if len(spectra) == len(cells):
            fits = thread_map(fit, spectra, self.analysis.n_jobs)
        else:
            fits = stream(lambda cell: fit(self.spectrum(cell)), cells, filtered=False)
        return float(sparsity), is_lowest, fits

    def test(self) -> AnyConnectivity:
        """Give the p-value of every edge."""
        sfreq = self.analysis.sfreq

        def in_band(cell: Cell) -> Iterator[NDArray[np.complex128]]:
            for piece in self._scores(cell) if self.copula else cell.pieces():
                if piece.shape[1] >= self.length:
                    bins = band_bins(sfreq, *cell.band.edges(sfreq), piece.shape[1])
                    yield band_signals(piece, bins)

        return pvalue_network(
            self.analysis,
            method="copula_glasso",
            read=in_band,
            filtered=False,
            copula=self.copula,
        )

    def spectrum(self, cell: Cell) -> BandSpectrum:
        sfreq = self.analysis.sfreq
        bins = band_bins(sfreq, *cell.band.edges(sfreq), self.length)
        pieces = self._scores(cell) if self.copula else cell.pieces()
        return pool_spectrum(pieces, cell.lengths, self.length, bins)

    def _scores(self, cell: Cell) -> Iterator[NDArray[np.float64]]:
        for scores in score_pieces(cell.pieces()):
            self.powers.append(slow_and_total_power(scores, self.length))
            yield scores

    def warn_of_drifts(self) -> None:
        slow, total = sum(self.powers, np.zeros((2, len(self.analysis.names))))
        if names := np.compress(
            slow > _SLOW_SHARE * total, self.analysis.names
        ).tolist():
            warn(
                "Slow drifts, or offsets between epochs, govern the ranks of "
                f"{list_names(names)}. That weakens links and adds false ones. "
                "High-pass or baseline-correct the data, or pass copula=False."
            )


def _choose(spectra: list[BandSpectrum], method: str) -> tuple[float, bool]:
    sparsity = choose_sparsity(spectra, method)
    is_lowest = sparsity <= lowest_sparsity(spectra)
    remark = ", the lowest of its path: the data support a denser network"
    logger.info(f"The extended BIC chose sparsity={sparsity:.3g}{remark * is_lowest}.")
    n_effective = np.mean([spectrum.n_effective for spectrum in spectra])
    if n_effective < _FEWEST_COEFFICIENTS:
        warn(
            f"A network rests on {n_effective:.1f} independent Fourier coefficients, "
            "too few to tell even strong links from chance. Use longer windows or "
            "epochs, or a wider band."
        )
    return sparsity, is_lowest


def _note_dependent_channels(analysis: Analysis, values: NDArray[np.float64]) -> None:
    """Say so where a linear dependence, such as an average reference, links all."""
    rows, columns = np.triu_indices(len(analysis.names), 1)
    median = np.median(values.mean(axis=(0, 1, 2))[rows, columns])
    if median > _CROWDED and analysis.rank.clear < len(analysis.names):
        logger.warning(
            f"The data has rank {analysis.rank.clear} for {len(analysis.names)} nodes. "
            f"{RANK_CAUSES} That may be what links most pairs here (median "
            f"{median:.2f}). Use another reference, or leave out some channels."
        )
