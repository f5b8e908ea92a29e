"""A test of each edge given all other nodes, which counts effective samples."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import betaincc, ndtri_exp

from .._common.matrices import adjoint, diagonals, hermitian, outer, unit_diagonal
from .._common.pieces import Rereadable
from .problem import make_problem
from .time_varying_glasso import solve_problem

# With fewer effective samples for each node the plain inverse has little power left.
SAMPLES_PER_NODE = 2.0
# Unmixed signals are nearly independent, which is where the lasso is at its best.
_UNMIXED_SAMPLES_FOR_INVERSE = 6.0
# The share of a link that an imperfect unmixing may pass to other edges of its nodes
_SPILL = 0.1
# A power of 1 is exact in white noise, and lets 8% of real absent edges pass at 5%.
_LEVERAGE_POWER, _LEAST_LEFT = 1.25, 0.05
# Smoothing would flatten a spectrum of few frequencies, and so overcount its samples.
_SMOOTHED_BINS, _FEWEST_SMOOTHED = 3, 16
_REFERENCE_STEPS, _LEFT_BY_REFERENCE = 50, 0.01
_ROUGH_TOL, _ROUGH_MAX_ITER = 1e-3, 300
_TINY = 1e-300


class EdgeTest(NamedTuple):
    """P-values, shape (n_nodes, n_nodes), and the effective samples for each node."""

    pvalues: NDArray[np.float64]
    samples_per_node: float


def conditional_pvalues(
    pieces: Iterable[NDArray[Any]],
    rank: int,
    *,
    lagged: bool = False,
    split: bool = False,
) -> EdgeTest:
    """Test whether each partial coherence is zero or, if ``lagged``, real.

    ``pieces`` are centred real or analytic signals, which are read again, and ``rank``
    is the number of them that are linearly independent. With ``split``, an imaginary
    part that differs between the lower and the upper frequencies counts too.
    """
    products, counts = _count_samples(pieces)
    scale = np.sqrt(diagonals(products))
    correlation = unit_diagonal(products)
    n_samples = float(np.median(counts[np.triu_indices(len(counts), 1)]))
    enough = _UNMIXED_SAMPLES_FOR_INVERSE if lagged else SAMPLES_PER_NODE
    is_plain = n_samples >= enough * rank
    if is_plain:
        precision, edges = _plain_inverse(correlation, scale, rank)
    else:
        precision, edges = _desparsified_lasso(correlation, n_samples)
    # What the other nodes leave of each has a spectrum of its own.
    residuals = Rereadable(lambda: ((precision / scale) @ piece for piece in pieces))
    _, counts = _count_samples(residuals, correlation if is_plain else None)
    edges = edges / outer(np.sqrt(diagonals(precision)))
    freedom = np.maximum(counts - 1, 0.5)
    if lagged:
        share = edges.imag**2 / np.maximum(1 - edges.real**2, 1e-12)
        shapes = 0.5, freedom
    elif np.iscomplexobj(edges):
        share, shapes = np.abs(edges) ** 2, (1.0, freedom)
    else:
        share, shapes = edges**2, (0.5, freedom / 2)
    evidence = _beta_evidence(*shapes, share)
    if split:  # Two independent normal scores, as a chi-square of two degrees
        tilt = _tilt(residuals, unit_diagonal(precision))
        evidence = ndtri_exp(-evidence - np.log(2)) ** 2 / 2 + counts * tilt**2
    if lagged:
        evidence = _beyond_spill(evidence)
    return EdgeTest(hermitian(np.exp(-evidence)), n_samples / rank)


def _beta_evidence(
    first: float, second: NDArray[np.float64], share: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Give -ln p under Beta(first, second), also where p is too small for a float."""
    share = np.minimum(share, 1 - 1e-12)
    pvalues = betaincc(first, second, share)
    far_out = -second * np.log1p(-share)
    return np.where(pvalues > _TINY, -np.log(np.maximum(pvalues, _TINY)), far_out)


def _beyond_spill(evidence: NDArray[np.float64]) -> NDArray[np.float64]:
    """Count the spill of the strongest other link at each end of an edge as noise.

    ``evidence`` is -ln p, which grows with the square of an edge. Without this, enough
    data would make every ghost of a true link significant.
    """
    # The strongest of a node's edges reaches about this much by chance.
    links = np.maximum(evidence - np.log(2 * len(evidence)), 0.0)
    np.fill_diagonal(links, 0.0)
    ranked = np.sort(links, axis=1)
    second, first = ranked[:, -2:-1], ranked[:, -1:]
    others: NDArray[np.float64] = np.where(links == first, second, first)
    return evidence / (1 + _SPILL**2 * (others + others.T))


def _count_samples(
    pieces: Iterable[NDArray[Any]], fitted: NDArray[Any] | None = None
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Give the summed products, and the effective samples of each pair.

    Samples count for less where two spectra are narrow and alike (Bartlett's formula),
    and where two signals are loud at the same times, as in a seizure. Residuals are too
    small at the frequencies that govern their regression, and are corrected for that
    leverage if the correlation matrix that was ``fitted`` is given.
    """
    products: Any = 0.0
    variance: Any = 0.0
    for piece in pieces:
        length = piece.shape[1]
        own = piece @ adjoint(piece)
        energies = np.maximum(outer(diagonals(own)), _TINY)
        spectra, envelopes = fft.fft(piece, norm="ortho"), np.abs(piece) ** 2
        powers = np.abs(spectra) ** 2
        if fitted is not None:
            leverage = np.einsum("if,if->f", spectra.conj(), fitted @ spectra).real
            powers /= np.maximum(1 - leverage, _LEAST_LEFT) ** (_LEVERAGE_POWER / 2)
            if _filled_bins(powers) >= _FEWEST_SMOOTHED * (1 + np.isrealobj(piece)):
                powers = uniform_filter1d(powers, _SMOOTHED_BINS, mode="wrap")
        together = length * (envelopes @ envelopes.T) / energies
        variance = variance + (powers @ powers.T) * together
        products = products + own
    # Coupling alone raises both of those sums, by so much in Gaussian signals. It is
    # that of all pieces together, as each short one is coupled by chance.
    energies = np.maximum(outer(diagonals(products)), _TINY)
    coupling = np.abs(products) ** 2 / energies
    expected = (1 + coupling) * (1 + coupling * (1 + np.isrealobj(products)))
    return hermitian(products), energies * expected / np.maximum(variance, _TINY)


def _filled_bins(powers: NDArray[np.float64]) -> float:
    """Give the number of frequencies over which the mean spectrum is spread."""
    mean = (powers / np.maximum(powers.sum(axis=1, keepdims=True), _TINY)).mean(axis=0)
    return float(1 / max(mean @ mean, _TINY))


def _tilt(pieces: Iterable[NDArray[Any]], fitted: NDArray[Any]) -> NDArray[np.float64]:
    """Give the imaginary coherence of the upper frequencies less that of the lower.

    It is made uncorrelated with their sum, and given the same variance by chance.
    ``fitted`` is the precision, with a unit diagonal, that made these residuals.
    """
    cross: Any = 0.0
    weights: Any = 0.0
    middle = None
    for piece in pieces:
        spectra = fft.fft(piece, norm="ortho")
        powers, freqs = np.abs(spectra) ** 2, fft.fftfreq(piece.shape[1])
        if middle is None:
            shares = powers / np.maximum(powers.sum(axis=1, keepdims=True), _TINY)
            middle = np.average(freqs, weights=shares.sum(axis=0) ** 2)
        halves = freqs <= middle, freqs > middle
        cross = cross + np.array(
            [spectra[:, h] @ adjoint(spectra[:, h]) for h in halves]
        )
        weights = weights + np.array([powers[:, h] @ powers[:, h].T for h in halves])
    cross = cross / outer(np.sqrt(diagonals(cross.sum(axis=0))))
    # Each residual holds some of the other node, most where that node is strongest.
    shares = diagonals(cross)
    lower, upper = (cross - fitted * (shares[:, :, None] + shares[:, None])).imag
    ratio = np.sqrt((weights[0] + _TINY) / (weights[1] + _TINY))
    return upper * ratio - lower / ratio


def _plain_inverse(
    correlation: NDArray[Any], scale: NDArray[np.float64], rank: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the inverse within the data's own subspace, and its edges."""
    powers, directions = np.linalg.eigh(correlation)
    rank = min(rank, int(np.count_nonzero(powers > 1e-13 * powers[-1])))
    kept = directions[:, -rank:]
    precision = (kept / powers[-rank:]) @ adjoint(kept)
    if rank == len(correlation):
        return precision, precision
    # The projection links even independent nodes, by what it makes of a diagonal.
    projector = kept @ adjoint(kept)
    to_diagonal = np.linalg.pinv(np.abs(projector) ** 2, 1e-8)
    diagonal = to_diagonal @ diagonals(precision)
    # Normal scores have lost their scale, but a single lost direction tells it.
    weights = np.abs(directions[:, 0]) if rank == len(scale) - 1 else scale
    shared = np.zeros(len(scale))
    if _is_average_reference(weights, projector):
        # It acts as a hidden node, which links the quiet nodes most.
        for _ in range(_REFERENCE_STEPS):
            pull = np.maximum(diagonal, 0) / weights
            shared = projector @ pull / np.sqrt(pull @ (1 / weights))
            diagonal = to_diagonal @ (diagonals(precision) + np.abs(shared) ** 2)
    by_chance = (projector * diagonal) @ projector - np.outer(shared, shared.conj())
    return precision, precision - by_chance


def _is_average_reference(
    weights: NDArray[np.float64], projector: NDArray[Any]
) -> bool:
    """Tell whether all the scaled signals, times ``weights``, add up to nothing."""
    left = np.linalg.norm(projector @ weights) / np.linalg.norm(weights)
    return bool(left < _LEFT_BY_REFERENCE < weights.min() / weights.max())


def _desparsified_lasso(
    correlation: NDArray[Any], n_samples: float
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the lasso's precision, and its edges without their shrinkage.

    Janková and van de Geer (2015), Electronic Journal of Statistics 9, 1205-1229.
    """
    sparsity = min(np.sqrt(np.log(len(correlation)) / n_samples) / 2, 0.5)
    problem = make_problem(correlation[None], sparsity, 0.0, "laplacian", None)
    (precision,) = solve_problem(
        problem, None, _ROUGH_TOL, _ROUGH_MAX_ITER, None, None
    ).precision
    return precision, 2 * precision - precision @ correlation @ precision
