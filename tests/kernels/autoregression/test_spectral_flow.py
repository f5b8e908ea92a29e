import numpy as np
import pytest
from numpy.testing import assert_allclose
from scot.connectivity import Connectivity

from mne_rpplv.kernels import directed_transfer_function, partial_directed_coherence


@pytest.mark.parametrize(("n_nodes", "order"), [(2, 1), (5, 7), (20, 3)])
def test_equals_scot(n_nodes, order):
    rng, n_freqs, sfreq = np.random.default_rng(0), 32, 250
    coefficients = rng.normal(0, 0.2, (order, n_nodes, n_nodes))
    covariance = np.cov(rng.standard_normal((n_nodes, 60)))
    peer = Connectivity(
        coefficients.transpose(1, 2, 0).reshape(n_nodes, -1), covariance, n_freqs
    )
    model = coefficients, np.arange(n_freqs) * sfreq / (2 * n_freqs - 1), sfreq
    for ours, theirs in [
        (partial_directed_coherence(*model), peer.PDC()),
        (
            partial_directed_coherence(*model, variances=covariance.diagonal()),
            peer.GPDC(),
        ),
        (directed_transfer_function(*model), peer.DTF()),
        (
            directed_transfer_function(*model, precision=np.linalg.inv(covariance)),
            peer.dDTF() / n_freqs,
        ),
    ]:
        assert_allclose(ours, theirs.T, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("flow", "given", "message"),
    [
        (partial_directed_coherence, {"coefficients": np.zeros((3, 6))}, "order, n_"),
        (partial_directed_coherence, {"variances": np.eye(3) + 1}, r"shape \(3,\)"),
        (partial_directed_coherence, {"variances": [1, 0, 1]}, "above 0"),
        (directed_transfer_function, {"precision": np.ones(3)}, r"shape \(3, 3\)"),
        (directed_transfer_function, {"freqs": [10, 51]}, "half of sfreq"),
    ],
)
def test_bad_input(flow, given, message):
    model = {"coefficients": np.zeros((2, 3, 3)), "freqs": [10, 20, 50], "sfreq": 100}
    with pytest.raises(ValueError, match=message):
        flow(**model | given)
