import tracemalloc
from functools import partial

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

import mne_rpplv as rp
from mne_rpplv._adapters.windowing.filtering import BandReader
from mne_rpplv.kernels._autoregression import granger
from mne_rpplv.kernels._phase import delay_and_bins as phase_rules
from mne_rpplv.stats import surrogate_test

FLOOR = 1 / 21


def dense(measure, data, n_surrogates=20, **options):
    con = surrogate_test(measure, data, n_surrogates=n_surrogates, rng=0, **options)
    return con.get_data("dense")


def independent(n_nodes, duration=6):
    return rp.simulation.simulate_lagged_chain(
        n_nodes, duration=duration, coupling=0, memory=0.9, rng=0
    )


@pytest.fixture
def chain():
    return rp.simulation.simulate_lagged_chain(
        duration=12, coupling=0.8, lag=0.008, rng=0
    )


@pytest.fixture
def epochs(chain):
    return mne.make_fixed_length_epochs(chain, 1.5, preload=True)


@pytest.mark.parametrize("surrogate", ["time_shift", "phase", "trial_shuffle"])
@pytest.mark.parametrize(
    "measure",
    [
        rp.phase_locking_value,
        rp.phase_transfer_entropy,
        rp.granger_causality,
        rp.cross_correlation,
    ],
)
def test_finds_a_link(measure, surrogate, epochs):
    pvalues = dense(measure, epochs, surrogate=surrogate)
    assert pvalues[0, 1] == FLOOR
    assert (pvalues.diagonal() == 1).all()


@pytest.mark.filterwarnings("ignore:.*F test is invalid")
@pytest.mark.parametrize("surrogate", ["time_shift", "phase"])
@pytest.mark.parametrize(
    "measure", [rp.phase_locking_value, partial(rp.granger_causality, order=5)]
)
def test_independent_narrow_bands_are_rarely_significant(measure, surrogate):
    pvalues = dense(measure, independent(24, 10), fmin=8, fmax=13, surrogate=surrogate)
    assert 0.02 < (pvalues < 0.05).mean() < 0.09


def test_small_pvalues_of_a_short_rhythm_are_as_rare_as_they_say():
    options = {"fmin": 8, "fmax": 13, "tmax": 3}
    pvalues = dense(rp.phase_locking_value, independent(10), 500, duration=1, **options)
    assert (pvalues < 0.003).mean() < 0.01


def test_the_largest_value_is_taken_from_nodes_that_are_all_misaligned():
    rng = np.random.default_rng(0)
    data = rng.standard_normal((40, 1000)) + rng.standard_normal(1000)
    options = {"sfreq": 100, "max_lag": 0.05, "correction": "max"}
    pvalues = dense(rp.cross_correlation, data, **options)
    assert (pvalues[~np.eye(40, dtype=bool)] == FLOOR).all()


def test_a_window_is_compared_with_its_own_dynamics():
    data = np.random.default_rng(0).standard_normal((20, 2500))
    data[:, 2000:] += 30 * mne.filter.filter_data(data, 250, 8, 13)[:, 500:1000]
    options = {"sfreq": 250, "duration": 2}
    within = dense(rp.phase_locking_value, data, **options)[..., -1]
    across = dense(rp.phase_locking_value, data, within_windows=False, **options)[
        ..., -1
    ]
    assert (within < 0.05).mean() < 0.12
    assert (across < 0.05).mean() > 0.3


def test_tails(chain):
    flipped = chain.copy().apply_function(lambda x: -x, picks=[1])
    assert dense(rp.cross_correlation, flipped)[0, 1] == FLOOR
    assert dense(rp.cross_correlation, flipped, tail="greater")[0, 1] == 1
    assert_array_equal(
        *(dense(rp.granger_causality, chain, output=name) for name in ("gc", "pvalue"))
    )
    oscillators = rp.simulation.simulate_coupled_oscillators(duration=30, rng=0)
    dpte = dense(rp.phase_transfer_entropy, oscillators, output="dpte")
    assert (dpte[0, 1], dpte[1, 0]) == (FLOOR, 1)
    with pytest.raises(ValueError, match="A lag cannot be tested"):
        dense(rp.cross_correlation, chain, output="lag")


def test_corrections_follow_their_definitions():
    data = rp.simulation.simulate_lagged_chain(
        5, duration=4, coupling=0.3, lag=0, rng=0
    ).get_data()
    seen = []

    def correlation(signals):
        seen.append(np.abs(np.corrcoef(signals)[upper]))
        return np.corrcoef(signals)

    upper = np.triu_indices(5, k=1)
    plain = dense(correlation, data, 99)[upper]
    observed, null = seen[0] - 1e-12, np.array(seen[1:])  # Equal shifts give a tie.
    assert_allclose(plain, (1 + (null >= observed).sum(axis=0)) / 100)
    by_max = dense(correlation, data, 99, correction="max")[upper]
    maxima = np.max(seen[-99:], axis=1, keepdims=True)
    assert_allclose(by_max, (1 + (maxima >= observed).sum(axis=0)) / 100)
    by_fdr = multipletests(plain, method="fdr_bh")[1]
    assert_allclose(dense(correlation, data, 99, correction="fdr")[upper], by_fdr)


def test_bands_are_tested_as_if_alone_and_corrected_together(chain):
    test = partial(dense, rp.phase_transfer_entropy, chain, duration=6)
    both = {"fmin": [8, 30], "fmax": [16, 60]}
    assert_array_equal(test(**both)[:, :, 1], test(fmin=30, fmax=60))
    together, alone = (
        test(correction="max", **band) for band in (both, {"fmin": 30, "fmax": 60})
    )
    assert (together[:, :, 1] >= alone).all() and (together[:, :, 1] > alone).any()


def test_the_seed_alone_decides(chain):
    test = partial(
        surrogate_test,
        rp.phase_locking_value,
        independent(6),
        n_surrogates=20,
        duration=2,
    )
    first = test(rng=1).get_data()
    assert_array_equal(test(rng=np.random.default_rng(1), n_jobs=2).get_data(), first)
    assert (test(rng=2).get_data() != first).any()


@pytest.mark.parametrize(
    ("measure", "owner", "name", "n_calls"),
    [
        (rp.granger_causality, granger, "order_criterion", 1),
        (rp.phase_transfer_entropy, phase_rules, "crossing_delay", 1),
        (rp.phase_locking_value, BandReader, "_compute", 2),
    ],
)
def test_choices_and_filtering_are_not_repeated(
    measure, owner, name, n_calls, chain, monkeypatch
):
    original, calls = getattr(owner, name), []
    monkeypatch.setattr(
        owner, name, lambda *a, **k: calls.append(1) or original(*a, **k)
    )
    dense(measure, chain, fmin=2)
    assert len(calls) == n_calls


def test_memory_does_not_grow_with_the_surrogates():
    raw, peaks = independent(50, 1), []
    dense(rp.phase_locking_value, raw)  # Imports and caches are not to be counted.
    for n_surrogates in (20, 60):
        tracemalloc.start()
        dense(rp.phase_locking_value, raw, n_surrogates, correction="max")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_results_keep_their_axes_and_can_be_saved(epochs, tmp_path):
    epochs.metadata = pd.DataFrame({"trial": range(len(epochs))})
    options = {
        "average": False,
        "duration": 0.75,
        "order": 2,
        "output": ["gc", "pvalue"],
    }
    results = surrogate_test(rp.granger_causality, epochs, n_surrogates=20, **options)
    original = rp.granger_causality(epochs, **options)[0]
    assert [con.attrs["tested_output"] for con in results] == ["gc", "pvalue"]
    results[0].save(tmp_path / "p.nc")
    con = mne_connectivity.read_connectivity(tmp_path / "p.nc")
    assert type(con) is type(original)
    assert (con.names, con.times, con.shape) == (
        original.names,
        original.times,
        original.shape,
    )
    assert list(con.metadata["trial"]) == list(range(len(epochs)))
    assert (con.attrs["output"], con.attrs["order"]) == ("pvalue", 2)


@pytest.mark.parametrize("kind", ["raw", "epochs", "evoked", "array", "estimates"])
def test_a_users_function_gets_the_kind_of_data_it_was_given(kind, chain, epochs):
    vertices = [np.arange(3), np.arange(0)]
    data = {
        "raw": chain,
        "epochs": epochs,
        "evoked": mne.EvokedArray(chain.get_data(), chain.info),
        "array": epochs.get_data(),
        "estimates": [mne.SourceEstimate(x, vertices, 0, 0.004) for x in epochs],
    }[kind]

    def own(given, *, sfreq):
        assert type(given) is type(data)
        return rp.phase_locking_value(given, sfreq=sfreq, fmin=20, fmax=40)

    before = own(data, sfreq=250).get_data()
    given = iter(data) if kind == "estimates" else data
    assert dense(own, given, sfreq=250)[0, 1] == FLOOR
    assert_array_equal(own(data, sfreq=250).get_data(), before)


def test_bad_spans_stay_where_they_are_marked(chain):
    chain[0, 500:600] = 1e6
    chain.annotations.append(2.0, 0.4, "BAD")

    def own(raw):
        clean = raw.get_data(reject_by_annotation="omit")
        assert clean.max() < 100
        return np.corrcoef(clean)

    assert surrogate_test(own, chain, n_surrogates=20).names == chain.ch_names


def test_a_measure_of_mne_connectivity(epochs):
    options = {"fmin": 10, "fmax": 40, "faverage": True, "surrogate": "trial_shuffle"}
    pvalues = dense(mne_connectivity.spectral_connectivity_epochs, epochs, **options)
    assert pvalues[0, 1, 0] == pvalues[1, 0, 0] == FLOOR


def test_warnings(chain, epochs):
    with pytest.warns(RuntimeWarning, match="n_surrogates=19 is too small.*to 20"):
        dense(rp.phase_locking_value, chain, 19)
    with pytest.warns(RuntimeWarning, match="alone among 15 edges.*to 300"):
        dense(rp.phase_locking_value, independent(6), correction="fdr")
    with pytest.warns(RuntimeWarning, match="too short to shift 3 nodes"):
        dense(rp.cross_correlation, chain, tmax=1)
    with pytest.warns(RuntimeWarning, match="3 epochs have too few orders"):
        dense(rp.phase_locking_value, epochs[:3], surrogate="trial_shuffle")
    with pytest.warns(
        RuntimeWarning, match='narrow-band.*only.*"trial_shuffle"'
    ) as caught:
        dense(rp.granger_causality, chain, fmin=8, fmax=30, order=2)
    assert len(caught) == 1
    with pytest.warns(RuntimeWarning, match="Overlapping windows share noise"):
        dense(rp.partial_plv, chain, duration=4, overlap=2)


@pytest.mark.parametrize(
    ("measure", "options", "error", "message"),
    [
        ("plv", {}, TypeError, "must be a function"),
        (lambda raw: 1.0, {}, TypeError, "must return"),
        (rp.phase_locking_value, {"order": 1}, TypeError, "order"),
        (rp.phase_locking_value, {"within_windows": "no"}, ValueError, "True or"),
        (rp.granger_causality, {"conditional": "no"}, ValueError, "True or"),
        (rp.phase_locking_value, {"correction": "holm"}, ValueError, "one of"),
        (rp.phase_locking_value, {"surrogate": "trial_shuffle"}, ValueError, "two or"),
    ],
)
def test_bad_arguments(measure, options, error, message, chain):
    with pytest.raises(error, match=message):
        dense(measure, chain, **options)
