from functools import partial

import mne
import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters.windowing.filtering import BandReader
from mne_rpplv.stats import compare_conditions, keep_significant
from mne_rpplv.stats._comparisons import compare_conditions as module

from ..networks import upper

BAND = {"fmin": 8, "fmax": 30}
PLV = rp.phase_locking_value
compare = partial(compare_conditions, n_permutations=99, rng=0)


def linked(n_a=8, n_b=16, n_nodes=4, n_samples=200):
    """Two sets of epochs at 100 Hz. In the first, node 0 drives node 1."""
    data = np.random.default_rng(0).standard_normal((n_a + n_b, n_nodes, n_samples))
    data[:n_a, 1, 2:] += 2 * data[:n_a, 0, :-2]
    return data[:n_a], data[n_a:]


def recording(data, **options):
    info = mne.create_info(list("ABCD"), 100, "eeg")
    kind = mne.EpochsArray if data.ndim == 3 else mne.io.RawArray
    return kind(data, info, **options)


def changed(result):
    pairs = np.argwhere(result.pvalues.get_data("dense") <= 0.05)[:, :2]
    return {tuple(sorted(pair)) for pair in pairs.tolist()}


def dense(con):
    return con.get_data("dense")


def test_graph_learning_keeps_one_threshold_for_both():
    a, b = linked(2, 2)
    with pytest.warns(RuntimeWarning, match="too few ways"):
        result = compare(rp.graph_learning, a, b, sfreq=100)
    pooled = rp.graph_learning(np.concatenate([a, b]), sfreq=100)
    assert_allclose((dense(result.a) + dense(result.b)) / 2, dense(pooled))


@pytest.mark.parametrize("name", sorted({*rp.measures.__all__} - {"graph_learning"}))
def test_every_measure_gives_its_own_networks(name):
    measure, (a, b) = getattr(rp, name), linked(2, 2, n_samples=400)
    options = {"sfreq": 100} | (BAND if "phase" in name or "plv" in name else {})
    with pytest.warns(RuntimeWarning, match="too few ways"):
        result = compare(measure, a, b, **options)
    chosen = ("order", "sparsity", "delay")
    pooled = measure(np.concatenate([a, b]), **options).attrs
    options |= {key: pooled[key] for key in chosen if key in pooled}
    first, second = (dense(measure(one, **options)) for one in (a, b))
    assert_allclose(dense(result.a), first, atol=1e-6)
    assert_allclose(dense(result.difference), first - second, atol=1e-6)
    assert result.difference.method == name
    assert result.difference.attrs["contrast"] == "difference"


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        (PLV, BAND | {"zero_lag": "remove"}),
        (rp.partial_plv, BAND),
        (rp.granger_causality, {}),
        (rp.phase_transfer_entropy, BAND | {"output": "dpte", "delay": 0.02}),
    ],
)
def test_finds_a_planted_link(measure, options):
    result = compare(measure, *linked(), sfreq=100, n_permutations=39, **options)
    assert changed(result) == {(0, 1)}
    kept = dense(keep_significant(result.difference, result.pvalues))
    assert kept[0, 1] > 0
    assert not kept[2:].any()


def test_reused_sums_equal_plain_calls(monkeypatch, tmp_path):
    a, b = (recording(one, tmin=-0.5) for one in linked(3, 5))
    options = {"fmin": [8, 20], "fmax": [20, 40], "duration": 0.8, "tmin": -0.4}
    plain = compare(lambda epochs: PLV(epochs, **options), a, b)
    calls, compute = [], BandReader._compute
    monkeypatch.setattr(
        BandReader, "_compute", lambda *args: calls.append(1) or compute(*args)
    )
    monkeypatch.setattr(module, "_MOST_HELD", 0)
    fast = compare(PLV, a, b.reorder_channels(list("DCBA")), n_jobs=2, **options)
    assert len(calls) == 8 * 2  # Each epoch is filtered once in each band.
    for name, con in vars(fast).items():
        con.save(tmp_path / "con.nc")
        read = mne_connectivity.read_connectivity(tmp_path / "con.nc")
        assert_allclose(dense(read), dense(getattr(plain, name)), atol=1e-12)
        assert_allclose(read.times, [0.0, 0.8], atol=1e-12)


def test_each_band_keeps_its_own_choice():
    a, b = linked(2, 2)
    bands = {"sfreq": 100, "fmin": [8, 25], "fmax": [14, 40]}
    with pytest.warns(RuntimeWarning, match="too few ways"):
        result = compare(rp.phase_transfer_entropy, a, b, **bands)
    slow, fast = result.a.attrs["delay"]
    assert slow > fast
    alone = rp.phase_transfer_entropy(a, sfreq=100, fmin=25, fmax=40, delay=fast)
    assert_allclose(dense(result.a)[..., 1], dense(alone))


def test_unequal_counts_give_no_difference():
    data = np.random.default_rng(1).standard_normal((40, 30, 200))
    result = compare(PLV, data[:4], data[4:], sfreq=100, correction=None, **BAND)
    bias = np.mean(upper(result.a) - upper(result.b))
    assert bias > 0.03
    assert abs(upper(result.difference).mean()) < bias / 10
    assert 0.02 < np.mean(upper(result.pvalues) <= 0.05) < 0.08


def test_rare_edges_of_a_sparse_network_do_not_hide_a_change():
    def sparse(epochs):
        matrix = np.corrcoef(np.hstack(epochs))
        return matrix * (np.abs(matrix) > 0.09)

    a, b = linked(8, 8, n_nodes=40)
    a[:, 3] += 0.15 * a[:, 2]
    assert changed(compare(sparse, a, b, n_permutations=99)) == {(2, 3)}


def test_functions_of_other_packages():
    a, b = (recording(one) for one in linked(5, 5))
    a.info["bads"] = b.info["bads"] = ["D"]
    coherence = mne_connectivity.spectral_connectivity_epochs
    result = compare(coherence, a, b, n_permutations=39, faverage=True, **BAND)
    assert changed(result) == {(0, 1)}
    assert result.difference.method == "coh"


def test_generators_of_source_estimates():
    def estimates(data):
        return (mne.SourceEstimate(one, [[0, 1], [2, 3]], 0, 0.01) for one in data)

    a, b = linked(3, 5)
    results = [
        compare(measure, estimates(a), estimates(b))
        for measure in (partial(PLV, **BAND), lambda data: PLV(data, **BAND))
    ]
    assert_allclose(*(dense(result.difference) for result in results), atol=1e-12)
    assert results[0].difference.names == ["lh-0", "lh-1", "rh-2", "rh-3"]


def test_periods_are_filtered_whole_and_skip_bad_data():
    a, b = (recording(np.hstack(one)) for one in linked(4, 8))
    b[:2, 400:600] = 100 * b.get_data([2], 400, 600)
    b.annotations.append(4, 2, "BAD_artefact")
    result = compare(PLV, a, b, **BAND)
    attrs = result.difference.attrs
    assert (attrs["n_a"], attrs["n_b"], attrs["block_duration"]) == (8, 14, 1)
    assert_allclose(dense(result.a), dense(PLV(a, **BAND)), atol=1e-12)
    assert_allclose(dense(result.b), dense(PLV(b, **BAND)), atol=1e-12)
    assert changed(result) == {(0, 1)}
    own = compare(
        lambda data: PLV(data, **BAND), a, b, n_permutations=19, block_duration=2
    )
    assert changed(own) == {(0, 1)}


def test_blocks_outlast_a_drifting_network():
    rng = np.random.default_rng(2)
    mixings = np.eye(12) + 0.3 * rng.standard_normal((40, 12, 12))
    a, b = np.split(np.hstack(mixings @ rng.standard_normal((40, 12, 400))), 2, axis=1)
    options = {"sfreq": 100, "correction": None, **BAND}
    result = compare(PLV, a, b, **options)
    assert result.difference.attrs["block_duration"] > 3
    with pytest.warns(RuntimeWarning, match="longer block_duration"):
        short = compare(PLV, a, b, block_duration=1, **options)
    assert np.mean(upper(result.pvalues) <= 0.1) < 0.15
    assert np.mean(upper(short.pvalues) <= 0.1) > 0.2


def test_cut_and_flat_epochs_are_left_out():
    a, b = linked()
    expected = dense(compare(PLV, a[1:], b, sfreq=100).difference)
    marked = recording(
        a, events=mne.make_fixed_length_events(recording(np.hstack(a)), duration=2)
    )
    marked.set_annotations(mne.Annotations(0.5, 0.2, "BAD"))
    with pytest.warns(RuntimeWarning, match="1 of the 8 epochs of a"):
        assert_array_equal(
            dense(compare(PLV, marked, recording(b)).difference), expected
        )
    a[0, 2, 50:150] = 0
    with pytest.warns(RuntimeWarning, match="flat"):
        assert_allclose(dense(compare(PLV, a, b, sfreq=100).difference), expected)


def test_refuses_what_cannot_be_compared():
    a, b = (recording(one) for one in linked(3, 5))
    raw = recording(np.hstack(a.get_data()))
    for first, second, options, message in [
        (a, raw, {}, "One condition is epochs"),
        (a, b.copy().drop_channels("C"), {}, "only one has C"),
        (a, b.copy().crop(0, 1), {}, "Crop them"),
        (a, b.copy().resample(50), {}, "Resample"),
        (a, b, {"average": False}, "average=False"),
        (a, b, {"block_duration": 1}, "epochs change places whole"),
        (a, b, {"correction": "holm"}, "correction must be"),
        (raw, raw, {"duration": 1}, "Leave out duration"),
        (raw, raw, {"block_duration": 4}, "a holds 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare(PLV, first, second, **options)
    for output, message in [("pvalue", "means nothing"), (["gc"], "one output")]:
        with pytest.raises(ValueError, match=message):
            compare(rp.granger_causality, a, b, output=output)
