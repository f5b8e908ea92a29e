"""Independent samples that are smooth on a known graph."""

from typing import Literal

import mne
import numpy as np
from mne_connectivity import Connectivity
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform

from .._checks import check_choice, check_count, check_number
from .._types import Seed
from ._graphs import wrap


def simulate_smooth_signals(
    graph: Literal["gaussian", "erdos_renyi", "barabasi_albert"] = "gaussian",
    *,
    n_nodes: int = 20,
    n_samples: int = 100,
    noise: float = 0.5,
    sfreq: float = 100.0,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, Connectivity]:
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

    See Also
    --------
    simulate_graphical_model : Samples with known partial correlations.
    mne_rpplv.graph_learning : Estimate the graph.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_smooth_signals("barabasi_albert", rng=0)
    >>> raw.get_data().shape
    (20, 100)
    >>> int((truth.get_data("dense") > 0).sum()) // 2  # The edges of a tree.
    19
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
    return wrap(samples + noise * rng.standard_normal(shape), weights, sfreq)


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
