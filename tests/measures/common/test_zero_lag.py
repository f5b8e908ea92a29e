"""zero_lag="remove" finds delayed links under mixing, and nothing without them."""

import pickle

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import mne_rpplv as rp
from benchmarks.planted import Bed, real_bed, real_null
from mne_rpplv.measures._common.penalties import DEFAULT_SPARSITY

REMOVE = {"fmin": 8, "fmax": 30, "zero_lag": "remove"}
N_NODES = 12
LINKS = [(0, 6), (3, 9), (11, 4)]


def mixed(sfreq=200.0, seconds=40, links=LINKS, delay=0.015):
    """Blur linked sources along a shaft, and give them a loud common reference."""
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((N_NODES + 1, round(seconds * sfreq)))
    sources = lfilter([1], [1, -np.exp(-100 / sfreq)], noise)
    truth = np.zeros((N_NODES, N_NODES), dtype=bool)
    for source, target in links:
        sources[target] += 0.7 * np.roll(sources[source], round(delay * sfreq))
        truth[source, target] = True
    blur = 0.5 ** np.abs(np.subtract.outer(range(N_NODES), range(N_NODES)))
    return Bed(blur @ sources[:-1] + 1.5 * sources[-1], sfreq, truth)


def dense(bed, measure=rp.partial_plv, **options):
    return bed.run(measure, **REMOVE | options).get_data("dense")


@pytest.mark.parametrize(
    "measure",
    [rp.partial_plv, rp.phase_locking_value, rp.copula_glasso, rp.cross_correlation],
)
def test_only_removal_finds_the_links(measure):
    bed = mixed()
    assert bed.precision(dense(bed, measure)) == 1
    assert bed.precision(dense(bed, measure, zero_lag="keep")) < 0.5


@pytest.mark.parametrize("measure", [rp.granger_causality, rp.cross_correlation])
def test_direction_survives(measure):
    bed = mixed()
    options = {"output": "lag"} if measure is rp.cross_correlation else {"order": 4}
    values = dense(bed, measure, fmin=None, fmax=None, **options)
    assert (values[bed.links] > 5 * values.T[bed.links]).all()
    if "output" in options:
        assert_allclose(values[bed.links], 0.015)


@pytest.mark.parametrize("sfreq", [160.0, 999.41, 2048.0])
def test_any_sampling_rate_with_mains(sfreq):
    bed = mixed(sfreq, 20)
    times = np.arange(bed.signals.shape[1]) / sfreq
    gains = np.random.default_rng(1).uniform(1, 10, (N_NODES, 1)) * bed.signals.std()
    harmonics = [hertz for hertz in (60, 180) if hertz < sfreq / 2]
    hum = gains * sum(np.sin(2 * np.pi * hertz * times + gains) for hertz in harmonics)
    assert bed.precision(dense(bed._replace(signals=bed.signals + hum))) == 1


def test_a_delay_of_half_a_period_at_the_centre_is_found():
    bed = mixed(delay=0.025)
    assert dense(bed)[bed.links].min() > 0.1


@pytest.mark.parametrize("kind", ["average", "component", "bipolar", "low-pass"])
def test_preprocessed_data(kind):
    bed = mixed()
    signals = bed.signals
    if kind == "average":
        signals = signals - signals.mean(axis=0)
    elif kind == "component":  # As after ICA or a projector
        directions = np.linalg.svd(signals, full_matrices=False)[0][:, :1]
        signals = signals - directions @ (directions.T @ signals)
    elif kind == "bipolar":  # Contacts whose differences are these signals
        signals = np.diff(np.vstack([0 * signals[0], signals.cumsum(axis=0)]), axis=0)
    else:
        signals = mne.filter.filter_data(signals, bed.sfreq, 1, 35)
    assert bed.precision(dense(bed._replace(signals=signals))) == 1


def test_short_epochs_pool():
    bed = mixed()
    epochs = np.array(np.split(bed.signals, 20, axis=1))
    assert bed.precision(dense(bed._replace(signals=epochs))) == 1


def test_bad_spans_and_units_have_no_influence(tmp_path, monkeypatch):
    bed = mixed()
    info = mne.create_info(N_NODES, bed.sfreq, "seeg")

    def estimate(signals, name):
        raw = mne.io.RawArray(signals, info)
        raw.set_annotations(mne.Annotations(10, 5, "BAD"))
        raw.save(tmp_path / name, fmt="double")
        return rp.partial_plv(mne.io.read_raw(tmp_path / name), **REMOVE).get_data()

    expected = estimate(bed.signals, "plain_raw.fif")
    spoiled = bed.signals * np.geomspace(1e-12, 1, N_NODES)[:, None]
    spoiled[:, 2000:3000] = np.nan
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 12 * 1500)
    assert_allclose(estimate(spoiled, "spoiled_raw.fif"), expected, atol=2e-3)


def test_auto_gives_the_links_alone_and_nothing_without_them():
    bed = mixed()
    con = bed.run(rp.partial_plv, **REMOVE, sparsity="auto")
    found = np.triu(con.get_data("dense") > 0)
    assert (found | found.T)[bed.links].all() and found.sum() <= 2 * len(LINKS)
    assert_allclose(dense(bed, sparsity=con.attrs["sparsity"]), con.get_data("dense"))
    assert not dense(mixed(links=[]), sparsity="auto").any()


def test_default_sparsity_follows_the_noise_unless_it_is_given():
    short, long = (mixed(seconds=s).run(rp.partial_plv, **REMOVE) for s in (10, 40))
    assert short.attrs["sparsity"] / long.attrs["sparsity"] == pytest.approx(2, rel=0.1)
    assert mixed().run(rp.partial_plv, **REMOVE, sparsity=0.3).attrs["sparsity"] == 0.3
    assert pickle.loads(pickle.dumps(DEFAULT_SPARSITY)) is DEFAULT_SPARSITY


def test_refit_undoes_the_shrinkage():
    bed = mixed()
    plain, shrunk, refitted = (
        dense(bed, sparsity=sparsity, refit=refit)
        for sparsity, refit in [(0, False), (0.2, False), (0.2, True)]
    )
    assert (shrunk[bed.links] < plain[bed.links] - 0.1).all()
    assert_allclose(refitted[bed.links], plain[bed.links], atol=0.05)


def test_surrogates_tell_links_from_mixing():
    bed = mixed(seconds=20)
    pvalues = rp.stats.surrogate_test(
        rp.partial_plv,
        bed.signals,
        sfreq=bed.sfreq,
        n_surrogates=40,
        correction="max",
        rng=0,
        **REMOVE,
    ).get_data("dense")
    assert (pvalues[bed.links] < 0.05).all()
    assert np.triu(pvalues < 0.05).sum() <= len(LINKS) + 2


@pytest.mark.parametrize("measure", [rp.partial_correlation, rp.graph_learning])
def test_a_measure_with_no_lag_says_why(measure):
    with pytest.raises(ValueError, match=f"no meaning for {measure.__name__}, which"):
        dense(mixed(), measure)


def test_too_little_data_is_refused():
    with pytest.raises(ValueError, match="needs 0.48 s of clean data.*12 nodes"):
        dense(mixed(seconds=0.4), fmin=None, fmax=None)


@pytest.mark.parametrize(
    "measure", [rp.partial_plv, rp.phase_locking_value, rp.copula_glasso]
)
def test_share_is_the_squared_cosine_of_the_phase(measure):
    noise = np.random.default_rng(0).standard_normal((2, 20_000))
    signals = np.array([noise[0], np.roll(noise[0], 2) + 0.3 * noise[1]])
    options = {"sfreq": 200, "fmin": [11.5, 24], "fmax": [13.5, 26]}
    share = measure(signals, **options).attrs["zero_lag_share"]
    assert_allclose(
        share, np.cos(2 * np.pi * np.array([12.5, 25]) / 100) ** 2, atol=0.06
    )
    assert "zero_lag_share" not in measure(signals, **options, zero_lag="remove").attrs


def test_real_seizure_with_planted_links_and_without(shared):
    bed = real_bed("seizure", 100)
    assert bed.precision(dense(bed)) > 0.85
    assert np.mean(dense(real_null("seizure"), sparsity="auto") != 0) < 0.01


def test_a_late_link_shows_late(shared):
    bed = real_bed("iEEG 2", 100, start=0.5)
    values = dense(bed, duration=2, overlap=1)[bed.links].mean(axis=0)
    assert values[5:].min() > 4 * values[:3].max()


def test_tests_of_a_flow_warn_of_the_mixing_that_is_left():
    bed, options = mixed(seconds=10), {"order": 4, "zero_lag": "remove"}
    with pytest.warns(RuntimeWarning, match="F test also finds the faint mixing"):
        bed.run(rp.granger_causality, output="pvalue", **options)
    with pytest.warns(RuntimeWarning, match="Surrogates lack the faint mixing"):
        rp.stats.surrogate_test(
            rp.granger_causality, bed.signals, sfreq=200, n_surrogates=20, **options
        )


@pytest.mark.parametrize("sfreq", [160.0, 2048.0])
@pytest.mark.parametrize("windows", [{}, {"duration": 2, "overlap": 1}])
def test_values_are_those_of_the_full_rate(sfreq, windows):
    bed, options = mixed(sfreq, 10), windows | {"sparsity": 0.05}
    expected = dense(bed, **options, full_rate=True)
    assert_allclose(dense(bed, **options), expected, atol=0.002)
