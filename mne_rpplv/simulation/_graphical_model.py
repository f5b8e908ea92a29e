"""Independent samples of a known Gaussian graphical model."""

from typing import Literal

import mne
import numpy as np
from mne_connectivity import Connectivity
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import squareform

from .._checks import check_choice, check_count
from .._types import Seed
from ..kernels._common.matrices import unit_diagonal
from ._graphs import wrap

_CLIQUE_SIZE = 6
_RANDOM_EDGE_PROBABILITY = 0.02
_CONDITION_NUMBER = 10.0


def simulate_graphical_model(
    structure: Literal["cliques", "random"] | ArrayLike = "cliques",
    *,
    n_nodes: int = 18,
    n_samples: int = 200,
    marginal: Literal["gaussian", "lognormal"] = "gaussian",
    sfreq: float = 100.0,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, Connectivity]:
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

    See Also
    --------
    simulate_smooth_signals : Signals that are smooth on a known graph.
    mne_rpplv.copula_glasso : Estimate the direct links.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_graphical_model(n_nodes=12, rng=0)
    >>> raw.get_data().shape
    (12, 200)
    >>> int((truth.get_data("dense")[0] != 0).sum())  # The rest of the first clique.
    5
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
    return wrap(samples, 0.0 - unit_diagonal(precision), sfreq)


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
