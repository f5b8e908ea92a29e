"""Any result gets a report, in words that fit its nodes."""

import html
import re

import mne
import numpy as np
import pytest
from mne_connectivity import spectral_connectivity_epochs

import mne_rpplv as rp
from mne_rpplv._nodes.positions import DESCRIPTIONS
from mne_rpplv.pipeline import make_report
from mne_rpplv.pipeline._report import figures

from ..conftest import make_raw

POSITIONS = {
    name: np.array([at - 2, at % 2, 3 + at % 3]) / 100
    for at, name in enumerate(["A1", "A2", "A3", "B1", "B2"])
}


def page_of(*args, **options):
    page = "".join(make_report(*args, **options).html)
    assert "alert-danger" not in page
    return html.unescape(page)


def first_edge(page):
    """Give the cells of the first row of the ranked edges."""
    row = page.partition("The table lists")[2].split("<tr>")[1]
    return re.findall("<td>(.*?)</td>", row)


def make_epochs(seed=0, **options):
    raw = make_raw(seconds=40, seed=seed, **options)
    data = raw.get_data().reshape(5, 20, 256).swapaxes(0, 1)
    return mne.EpochsArray(data, raw.info, tmin=-0.5)


def test_an_event_locked_network_keeps_its_negative_times():
    epochs = make_epochs()
    con = rp.phase_locking_value(epochs, fmin=10, fmax=40, duration=0.25)
    page = page_of(con, epochs, baseline=(-0.5, 0), positions=POSITIONS, n_states=1)
    assert "-0.50 to 1.49 s from the event" in page and "mean of the 20 epochs" in page
    assert "centred from -0.50 to 0.00 s" in page and 'alt="On the electrodes"' in page
    assert 'zero_lag="remove"' in page and "--zero-lag" not in page
    assert 'alt="Change from the baseline"' in page


@pytest.mark.usefixtures("no_figures")
@pytest.mark.filterwarnings("ignore:There were no Annotations")
class TestWithoutFigures:
    def test_a_spectrum_of_mne_connectivity_is_shown_as_its_mean(self):
        con = spectral_connectivity_epochs(make_epochs(), method="coh", fmin=8, fmax=30)
        page = page_of(con)
        _, edge, value = first_edge(page)
        assert edge == "A1 – A2" and "8–30 Hz" in page and "Traces" not in page
        expected = con.get_data("dense")[1, 0].mean()
        assert float(value) == pytest.approx(expected, abs=1e-3)
        assert f"mean of {len(con.freqs)} frequencies" in page

    def test_bands_that_mne_connectivity_averaged_keep_their_ends(self):
        bands = {"fmin": (8, 20), "fmax": (12, 30), "faverage": True}
        con = spectral_connectivity_epochs(make_epochs(), method="imcoh", **bands)
        assert "20–30 Hz: Ranked nodes" in page_of(con)

    @pytest.mark.parametrize("epoch", [None, 3])
    def test_epochs_are_averaged_unless_one_is_chosen(self, epoch):
        epochs = make_epochs()
        con = rp.phase_locking_value(epochs, fmin=[8, 20], fmax=[20, 40], average=False)
        values = con.get_data("dense")[:, 0, 1, 1]
        page = page_of(con, epochs, epoch=epoch, band=1)
        expected = values.mean() if epoch is None else values[epoch]
        assert float(first_edge(page)[2]) == pytest.approx(expected, abs=1e-3)
        assert f"zero lag is {con.attrs['zero_lag_share'][1]:.0%}." in page

    def test_lags_are_ranked_by_their_strength_or_not_at_all(self):
        raw = make_raw()
        raw[1] = np.roll(raw.get_data()[1], 2)
        peak, lag = rp.cross_correlation(raw, output=["peak", "lag"])
        row = first_edge(page_of(lag, strength=peak))
        assert row[1] == "A1 → A2" and float(row[2]) == pytest.approx(2 / 128, 0.05)
        assert 'output="peak" as strength' in page_of(lag)
        assert "A1 → A2" in page_of([peak, lag])

    def test_the_strength_of_a_lag_between_sources_has_no_sign(self):
        raw = make_raw(["a-lh", "b-lh", "c-rh"])
        raw[1] = -raw.get_data()[1]
        peak, lag = rp.cross_correlation(raw, output=["peak", "lag"])
        assert float(first_edge(page_of(lag, strength=peak))[3]) > 0.8

    def test_states_of_lags_are_not_dropped_in_silence(self):
        lags = rp.cross_correlation(make_raw(), duration=2, output="lag")
        with pytest.warns(RuntimeWarning, match="n_states=2 is not used"):
            make_report(lags, n_states=2)

    def test_pvalues_make_edges_below_alpha(self):
        pvalues = rp.partial_correlation(make_raw(), output="pvalue")
        page = page_of(pvalues, alpha=1e-6)
        assert "1 of the 1 edges" in page and first_edge(page)[1] == "A1 – A2"

    @pytest.mark.parametrize(
        ("measure", "caution"),
        [
            (rp.granger_causality, "can give it a false direction. To see only"),
            (rp.partial_correlation, "cannot tell such an edge from a true one"),
        ],
    )
    def test_every_measure_is_cautioned_against_mixing(self, measure, caution):
        assert caution in page_of(measure(make_raw()))

    def test_groups_that_do_not_differ_have_no_edge(self):
        networks = [rp.partial_correlation(make_raw(seed=seed)) for seed in range(10)]
        found = rp.stats.compare_groups(networks[:5], networks[5:], rng=0)
        assert "No edge is significant." in page_of(found)

    @pytest.mark.parametrize(
        ("kind", "words"),
        [("misc", "source leakage"), ("mag", "field spread"), ("seeg", "reference")],
    )
    def test_the_words_fit_the_nodes(self, kind, words):
        evoked = make_epochs(kind=kind).average(picks="all")
        evoked.info["description"] = DESCRIPTIONS["mri"] if kind == "misc" else None
        page = page_of(rp.phase_locking_value(evoked, picks="all"), evoked)
        noun = {"misc": "regions", "mag": "sensors", "seeg": "contacts"}[kind]
        assert f"5 {noun}" in page and words in page
        assert bool(re.search("(the|recorded) reference|electrodes", page)) == (
            kind == "seeg"
        )

    def test_annotations_of_a_cropped_raw_line_up_and_name_nobody(self):
        raw = make_raw()
        raw.info["subject_info"] = {"last_name": "Quixote"}
        raw.set_annotations(mne.Annotations([7], [0], ["Quixote wakes"])).crop(3)
        page = page_of(rp.phase_locking_value(raw), raw)
        assert "<td>4.00</td>" in page and "[removed] wakes" in page


def test_a_comparison_shows_its_significant_differences():
    task, rest = make_epochs(), make_epochs(seed=1)
    rest.apply_function(lambda signal: signal[..., ::-1], picks=["A2"])
    found = rp.stats.compare_conditions(
        rp.phase_locking_value, task, rest, n_permutations=99, rng=0, fmin=8, fmax=40
    )
    both = mne.concatenate_epochs([task[:8], rest])
    both.events[8:, 2], both.event_id = 2, {"Task": 1, "Rest/open": 2}
    page = page_of(found, both, conditions=("Task", "Rest"))
    assert "means of 8 epochs of Task (red) and of 20 of Rest (blue)" in page
    _, edge, *values = first_edge(page)
    parts = [found.difference, found.a, found.b, found.pvalues]
    expected = [part.get_data("dense")[0, 1] for part in parts]
    np.testing.assert_allclose(np.array(values, float), expected, rtol=0.01)
    assert edge == "A1 – A2" and "1 of the 1 significant edges" in page
    assert "Red is larger in Task, and blue is larger in Rest." in page
    assert "Task (n = 20) minus Rest (n = 20)" in page and 'alt="Rest"' in page


def test_a_stimulation_map_has_its_amplitudes_and_latencies():
    raw = make_raw(kind="seeg", seconds=30)
    onsets = np.arange(1.0, 29)
    for sample in (128 * onsets).astype(int):
        raw[3, sample + 5 : sample + 8] = 1e-3 * np.array([0.5, 1, 0.5])
    raw.set_annotations(mne.Annotations(onsets, 0, "A1-A2"))
    maps = rp.clinical.evoked_potential_map(
        raw, baseline=(-0.5, -0.05), output=["amplitude", "latency"]
    )
    page = page_of(maps, raw)
    _, edge, latency, _ = first_edge(page.partition("latency: Ranked edges")[2])
    assert edge == "A1 → B1" and float(latency) == pytest.approx(6 / 128, abs=1e-3)
    assert page.count('alt="Matrix"') == 2 and "Unfiltered" not in page


def test_options_reach_the_figure_of_the_brain(monkeypatch):
    drawn, draw = [], figures.on_brain
    monkeypatch.setattr(
        figures, "on_brain", lambda *a, **k: drawn.append(draw(*a, **k)) or drawn[-1]
    )
    con = rp.phase_locking_value(make_raw())
    page_of(con, positions=POSITIONS, brain_options={"views": "top", "colorbar": False})
    assert [ax.get_ylabel() for ax in drawn[0].axes] == ["y (mm)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"con": np.eye(3)}, "mne-connectivity object"),
        ({"inst": "raw.fif"}, "inst must be a Raw"),
        ({"inst": make_raw(["X1", "X2"])}, "none of the nodes"),
        ({"inst": make_raw(seconds=5)}, "does not hold the period"),
        ({"inst": make_raw(), "trace_period": (20, 30)}, "outside the analysed"),
        ({"baseline": (50, 60)}, "No window is centred"),
        ({"band": 2}, "out of range"),
        ({"brain_options": {"t2": 1}}, "cannot hold t2"),
        ({"brain_options": {"views": "top"}}, "no positions"),
    ],
)
def test_bad_input_is_refused(options, message):
    con = rp.phase_locking_value(make_raw(), duration=2)
    with pytest.raises((TypeError, ValueError), match=message):
        make_report(**{"con": con} | options)
