import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import hilbert
from scipy.special import ellipe, ellipk

import mne_rpplv as rp
from tests.grid import neighbour_share

PLAIN = {"sfreq": 100, "sparsity": 0, "smoothness": 0}


def chain(n_samples=2000, seed=0):
    """0 drives 1, which drives 2 with the opposite sign; 3 stands alone."""
    samples = np.random.default_rng(seed).standard_normal((4, n_samples))
    samples[1] += samples[0]
    samples[2] -= samples[1]
    return samples - samples.mean(axis=1, keepdims=True)


def residual_correlation(rows, first, second):
    """The textbook definition: regress the others out of both, then correlate."""
    others = np.delete(rows, [first, second], axis=0).T
    pair = rows[[first, second]].T
    x, y = (pair - others @ np.linalg.lstsq(others, pair)[0]).T
    return np.vdot(x, y) / np.linalg.norm(x) / np.linalg.norm(y)


@pytest.mark.parametrize("pair", [(0, 1), (0, 2), (1, 2)])
def test_plain_forms_are_correlations_of_residuals(pair):
    samples = chain()
    analytic = hilbert(samples)
    expected = abs(residual_correlation(analytic / abs(analytic), *pair))
    assert_allclose(rp.partial_plv(samples, **PLAIN).get_data()[pair], expected)
    expected = residual_correlation(samples, *pair)
    assert_allclose(rp.partial_correlation(samples, **PLAIN).get_data()[pair], expected)
    r = abs(residual_correlation(analytic, *pair))
    expected = (
        ellipe(r**2) - (1 - r**2) * ellipk(r**2)
    ) / r  # The elliptic form of ₂F₁
    gaussian = rp.partial_plv(samples, estimator="gaussian", **PLAIN)
    assert_allclose(gaussian.get_data()[pair], expected)


def test_refit_finds_the_unshrunk_values_of_a_chain():
    samples = chain(20_000)
    shrunk, refit = (
        rp.partial_correlation(samples, sfreq=100, sparsity=0.5, refit=refit).get_data()
        for refit in (False, True)
    )
    assert ((shrunk != 0) == (refit != 0)).all() and not refit[3].any()
    truth = [0.5, -np.sqrt(0.5)]
    assert_allclose(refit[[0, 1], [1, 2]], truth, atol=0.02)
    assert (np.abs(shrunk[[0, 1], [1, 2]]) < 0.6 * np.abs(truth)).all()


@given(
    seed=st.integers(0, 1000), penalty=st.sampled_from(["laplacian", "frobenius", "l1"])
)
def test_symmetries(seed, penalty):
    rng = np.random.default_rng(seed)
    analytic = hilbert(chain(600, seed))

    def solve(data):
        options = {"sparsity": 0.1, "smoothness": 0.3, "penalty": penalty}
        return rp.partial_plv(data, sfreq=100, duration=1, **options).get_data()

    expected = solve(analytic)
    gains = 10 ** rng.uniform(-13, 3, (4, 1)) * np.exp(2j * np.pi * rng.random((4, 1)))
    assert_allclose(solve(gains * analytic), expected, atol=1e-3)
    assert_allclose(solve(analytic[:, ::-1])[..., ::-1], expected, atol=1e-3)
    order = rng.permutation(4)
    assert_allclose(solve(analytic[order]), expected[np.ix_(order, order)], atol=1e-3)


def test_smoothing_stays_within_an_epoch():
    epochs = np.stack([chain(600), chain(600, seed=1)[::-1]])
    options = {"sfreq": 100, "duration": 2, "sparsity": 0.1, "smoothness": 5}
    together = rp.partial_plv(epochs, average=False, **options).get_data()
    assert_allclose(together[1], rp.partial_plv(epochs[1], **options).get_data())


@pytest.mark.parametrize("measure", [rp.partial_plv, rp.partial_correlation])
def test_lost_rank(measure):
    referenced = (chain() - chain().mean(axis=0)).astype(np.float32)
    with pytest.raises(
        ValueError, match="rank 3 for 4.*average reference.*sparsity > 0"
    ):
        measure(referenced, **PLAIN)
    wide = np.random.default_rng(0).standard_normal((30, 100))
    with pytest.raises(ValueError, match="rank"):
        measure(wide, duration=0.2, **PLAIN)
    assert measure(wide, sfreq=100, duration=0.2).attrs["converged"]


def test_iteration_limit():
    with pytest.warns(RuntimeWarning, match="did not converge"):
        con = rp.partial_plv(chain(), sfreq=100, duration=2, sparsity=0.05, max_iter=1)
    assert con.attrs["converged"] is False
    assert (con.get_data() < 1).all()


def test_long_work_shows_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr("mne_rpplv._logging._QUIET_SECONDS", 0)
    rp.partial_plv(chain(), sfreq=100, duration=2, verbose=False)
    assert capsys.readouterr().err == ""
    rp.partial_plv(chain(), sfreq=100, duration=2, verbose=True)
    assert "Solving" in capsys.readouterr().err


def test_real_seizure_links_grid_neighbours(seizure):
    con = rp.partial_plv(seizure, fmin=4, fmax=40, duration=2, overlap=1)
    assert neighbour_share(con) >= 0.70


def test_rank_lost_in_one_run_only():
    runs = np.random.default_rng(0).standard_normal((2, 4, 1000))
    runs[1, 3] = runs[1, :3].mean(axis=0)  # Interpolated
    info = mne.create_info(4, 100, "eeg")
    raw = mne.concatenate_raws([mne.io.RawArray(run, info) for run in runs])
    for data, options in [(raw, {"duration": 5}), (runs, {"average": False})]:
        with pytest.raises(ValueError, match="rank 3 for 4 nodes"):
            rp.partial_plv(data, **PLAIN, **options)
        assert rp.partial_plv(data, **PLAIN).get_data().any()


def test_rank_hidden_by_rounding():
    noise = np.random.default_rng(0).standard_normal((5, 2000))
    with pytest.warns(RuntimeWarning, match="rank 4 for 5 nodes.*false edges"):
        rp.partial_plv(np.round(500 * (noise - noise.mean(axis=0))), **PLAIN)
    common_mode = rp.partial_plv(noise[1:] + 1000 * noise[0], **PLAIN)
    assert common_mode.attrs["converged"]
