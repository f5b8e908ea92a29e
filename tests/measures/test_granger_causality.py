import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import hilbert
from statsmodels.tsa.stattools import grangercausalitytests

import mne_rpplv as rp


@pytest.fixture
def chain():
    return rp.simulation.simulate_lagged_chain(duration=30, lag=0.008, rng=1)


def assert_equals_statsmodels(raw, order):
    results = rp.granger_causality(raw, order=order, output=["gc", "pvalue"])
    gc, pvalue = (con.get_data("dense") for con in results)
    data = raw.get_data() / raw.get_data().std()
    for source, target in [(0, 1), (1, 0), (2, 0)]:
        tests, fits = grangercausalitytests(data[[target, source]].T, [order])[order]
        expected = np.log(fits[0].ssr / fits[1].ssr), tests["ssr_ftest"][1]
        assert_allclose(
            [gc[source, target], pvalue[source, target]], expected, atol=1e-8
        )
    assert (pvalue.diagonal() == 1).all()


def test_equals_statsmodels(chain):
    assert_equals_statsmodels(chain, 4)


@pytest.mark.filterwarnings("ignore:.*F test is invalid")
def test_equals_statsmodels_on_recordings(eeg, seizure):
    assert_equals_statsmodels(eeg.pick([0, 1, 50]).crop(0, 120), 10)
    assert_equals_statsmodels(seizure.pick([0, 1, 50]), 10)
    assert_equals_statsmodels(seizure.filter(4, 40), 10)


def test_only_the_pairwise_form_finds_the_indirect_link(chain):
    direct = np.eye(3, k=1, dtype=bool)
    con = rp.granger_causality(chain, conditional=True, output="pvalue")
    assert con.attrs["order"] == 2
    assert ((con.get_data("dense") < 0.001) == direct).all()
    assert rp.granger_causality(chain, output="pvalue").get_data("dense")[0, 2] < 1e-10


def test_the_order_suits_the_windows_and_short_data():
    raw = rp.simulation.simulate_lagged_chain(2, coupling=0.15, lag=0.04, rng=0)
    assert rp.granger_causality(raw).attrs["order"] == 10
    assert rp.granger_causality(raw, duration=1).attrs["order"] == 1
    assert rp.granger_causality(raw, max_order=6, order="aic").attrs["order"] <= 6
    with pytest.warns(RuntimeWarning, match="over 12 ms were not sought"):
        assert rp.granger_causality(raw, tmax=0.1, order="aic").attrs["order"] <= 3
    with pytest.raises(ValueError, match="21 coefficients.*only 16 samples"):
        rp.granger_causality(raw, tmax=0.1, order=10)


@pytest.mark.parametrize("conditional", [False, True])
def test_one_slow_link_among_many_nodes_sets_the_order(conditional):
    data = np.random.default_rng(0).standard_normal((12, 8000))
    data[3] += 0.4 * np.roll(data[7], 6)
    con = rp.granger_causality(data, sfreq=250, conditional=conditional, max_order=10)
    assert con.attrs["order"] == 6
    assert con.get_data("dense")[7, 3] > 0.1


def test_complex_data_gives_the_result_of_its_real_part(chain):
    con = rp.granger_causality(hilbert(chain.get_data()), sfreq=250)
    assert_allclose(con.get_data(), rp.granger_causality(chain).get_data(), atol=1e-12)


def test_an_average_reference_stops_only_the_conditional_form(chain):
    chain.set_eeg_reference(ch_type="seeg")
    assert np.isfinite(rp.granger_causality(chain).get_data()).all()
    with pytest.raises(ValueError, match="rank 2 for 3 nodes.*conditional=False"):
        rp.granger_causality(chain, conditional=True)


@pytest.mark.filterwarnings("ignore:.*identical but for their gain")
@pytest.mark.parametrize(
    ("third", "conditional", "message"),
    [
        (lambda x: -2 * x[0], False, "Channels 0 and 2 are exact scaled, delayed"),
        (lambda x: np.roll(x[1], 3), False, "Channels 1 and 2 are exact"),
        (lambda x: np.roll(x[0] + x[1], 3), True, "3 nodes do not have full rank"),
        (lambda x: np.sin(np.arange(x.shape[1])), False, "Channel 2 is predicted"),
    ],
)
def test_exactly_predictable_channels_are_named(chain, third, conditional, message):
    data = chain.get_data()
    data[2] = third(data)
    with pytest.raises(ValueError, match=message):
        rp.granger_causality(data, sfreq=250, order=5, conditional=conditional)


@pytest.mark.parametrize("order", [3, 30, "bic"])
def test_warns_of_a_narrow_band(chain, order):
    with pytest.warns(RuntimeWarning, match="N1, N2 and N3 is narrow-band"):
        rp.granger_causality(chain, fmin=8, fmax=30, order=order)


def test_the_search_backs_off_after_a_steep_filter(chain):
    chain.filter(4, 10, method="iir", iir_params={"order": 8, "ftype": "butter"})
    with (
        pytest.warns(RuntimeWarning, match="narrow-band"),
        pytest.warns(RuntimeWarning, match="not sought.*predicts exactly"),
    ):
        con = rp.granger_causality(chain, tmin=10, tmax=20)
    assert con.attrs["order"] < 30


def test_warns_of_an_unstable_model(chain):
    data = chain.get_data()
    data[1] += 1.001 ** np.arange(data.shape[1])
    with pytest.warns(RuntimeWarning, match="model of 1 is unstable"):
        rp.granger_causality(data, sfreq=250, order=10)


def test_warns_of_an_order_too_low(chain):
    data = chain.get_data()
    data[0] += np.roll(data[0], 10)
    with pytest.warns(RuntimeWarning, match="residuals of 0 are not white"):
        rp.granger_causality(data, sfreq=250, order=2)


def test_warns_of_offsets_between_epochs(chain):
    epochs = np.array(np.hsplit(chain.get_data(), 10))
    epochs[::2, 2] += 6
    with pytest.warns(RuntimeWarning, match="offsets of 2 differ"):
        rp.granger_causality(epochs, sfreq=250, order=10)
