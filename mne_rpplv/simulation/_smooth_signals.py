"""Independent samples on known graphs: Gaussian graphical models and smooth signals."""

from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import pdist, squareform

from .._adapters import make_connectivity
from .._checks import check_choice, check_count, check_number
from ..kernels._common.matrices import unit_diagonal

__all__ = ["simulate_graphical_model", "simulate_smooth_signals"]

_CLIQUE_SIZE = 6
_RANDOM_EDGE_PROBABILITY = 0.02
_CONDITION_NUMBER = 10.0


def simulate_graphical_model(
    structure: str | ArrayLike = "cliques",
    *,
    n_nodes: int = 18,
    n_samples: int = 200,
    marginal: str = "gaussian",
    sfreq: float = 100.0,
    rng: Any = None,
) -> tuple[Any, Any]:
    """Draw independent samples whose direct links are known, as in Gao et al. (2019).

    The samples are white, so the network is the same in every band.

    Parameters
    ----------
    structure : "cliques" | "random" | array_like, shape (n_nodes, n_nodes)
        Fully linked groups of six nodes; links drawn with probability 0.02 (at least
        one); or a precision matrix. The first two have weights of random sign and of
        size 0.5 to 1, and a diagonal that makes the condition number 10.
    n_nodes : int
        The number of nodes, unless ``structure`` is a matrix.
    n_samples : int
        The number of samples.
    marginal : "gaussian" | "lognormal"
        Standard normal channels, or their exponentials.
    sfreq : float
        Sampling rate in Hz.
    rng : int | Generator | None
        The seed or generator of the links and the samples.

    Returns
    -------
    raw : Raw
        The EEG channels ``"N1"``, ``"N2"``, ..., in arbitrary units.
    truth : Connectivity
        The signed partial correlations of the underlying Gaussian variables.
    """
    n_nodes = check_count("n_nodes", n_nodes, at_least=2)
    n_samples = check_count("n_samples", n_samples)
    check_choice("marginal", marginal, ("gaussian", "lognormal"))
    rng = np.random.default_rng(rng)
    if isinstance(structure, str):
        check_choice("structure", structure, ("cliques", "random"))
        precision = _draw_precision(structure, n_nodes, rng)
    else:
        precision = np.asarray(structure, dtype=float)
        if not (
            precision.shape == precision.shape[:1] * 2
            and precision.ndim == 2
            and np.allclose(precision, precision.T)
            and np.linalg.eigvalsh(precision)[0] > 0
        ):
            raise ValueError("structure must be symmetric and positive definite.")
    factor = np.linalg.cholesky(unit_diagonal(np.linalg.inv(precision)))
    samples = factor @ rng.standard_normal((len(factor), n_samples))
    if marginal == "lognormal":
        samples = np.exp(samples)
    return _wrap(samples, 0.0 - unit_diagonal(precision), sfreq)


def simulate_smooth_signals(
    graph: str = "gaussian",
    *,
    n_nodes: int = 20,
    n_samples: int = 100,
    noise: float = 0.5,
    sfreq: float = 100.0,
    rng: Any = None,
) -> tuple[Any, Any]:
    """Draw signals that vary smoothly over a random graph, as in Dong et al. (2016).

    Each sample is Gaussian with the pseudo-inverse of the graph's Laplacian as its
    covariance. This is the model of :func:`mne_rpplv.kernels.learn_graph`.

    Parameters
    ----------
    graph : "gaussian" | "erdos_renyi" | "barabasi_albert"
        A Gaussian kernel of width 0.5 between points in the unit square, cut below
        0.75; edges drawn with probability 0.2; or preferential attachment with one edge
        for each new node.
    n_nodes : int
        The number of nodes.
    n_samples : int
        The number of signals on the graph.
    noise : float
        Standard deviation of the added white noise.
    sfreq : float
        Sampling rate in Hz.
    rng : int | Generator | None
        The seed or generator of the graph and the samples.

    Returns
    -------
    raw : Raw
        The EEG channels ``"N1"``, ``"N2"``, ..., in arbitrary units.
    truth : Connectivity
        The edge weights, scaled so that the Laplacian has trace ``n_nodes``.
    """
    check_choice("graph", graph, ("gaussian", "erdos_renyi", "barabasi_albert"))
    n_nodes = check_count("n_nodes", n_nodes, at_least=2)
    shape = n_nodes, check_count("n_samples", n_samples)
    noise = check_number("noise", noise, at_least=0)
    rng = np.random.default_rng(rng)
    while not (weights := _draw_graph(graph, n_nodes, rng)).any():
        continue
    weights *= n_nodes / weights.sum()
    stiffness, modes = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)
    spread = np.where(stiffness > 1e-10, stiffness, np.inf) ** -0.5
    # The symmetric root does not depend on LAPACK's choice of eigenvectors.
    samples = (modes * spread) @ modes.T @ rng.standard_normal(shape)
    return _wrap(samples + noise * rng.standard_normal(shape), weights, sfreq)


def _draw_precision(
    structure: str, n_nodes: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    rows, columns = np.triu_indices(n_nodes, 1)
    if structure == "cliques":
        is_edge = rows // _CLIQUE_SIZE == columns // _CLIQUE_SIZE
    else:
        draws = rng.random(len(rows))
        is_edge = draws <= max(_RANDOM_EDGE_PROBABILITY, draws.min())
    sizes = rng.uniform(0.5, 1, len(rows)) * rng.choice([-1, 1], len(rows))
    links = squareform(is_edge * sizes)
    least, most = np.linalg.eigvalsh(links)[[0, -1]]
    diagonal = (most - _CONDITION_NUMBER * least) / (_CONDITION_NUMBER - 1)
    return links + diagonal * np.eye(n_nodes)


def _draw_graph(
    graph: str, n_nodes: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    if graph == "gaussian":
        kernel = np.exp(-pdist(rng.random((n_nodes, 2)), "sqeuclidean") / (2 * 0.5**2))
        return squareform(np.where(kernel < 0.75, 0.0, kernel))
    if graph == "erdos_renyi":
        return squareform(1.0 * (rng.random(n_nodes * (n_nodes - 1) // 2) < 0.2))
    weights = np.zeros((n_nodes, n_nodes))
    weights[0, 1] = weights[1, 0] = 1.0
    for new in range(2, n_nodes):
        old = rng.choice(n_nodes, p=weights.sum(axis=1) / weights.sum())
        weights[new, old] = weights[old, new] = 1.0
    return weights


def _wrap(
    samples: NDArray[np.float64], network: NDArray[np.float64], sfreq: float
) -> tuple[Any, Any]:
    names = [f"N{node + 1}" for node in range(len(samples))]
    info = mne.create_info(names, check_number("sfreq", sfreq, above=0), "eeg")
    np.fill_diagonal(network, 0.0)
    truth = make_connectivity(network, names, method="true_coupling", directed=False)
    return mne.io.RawArray(samples, info, verbose=False), truth
