import matplotlib.pyplot as plt
import numpy as np
import pytest
from mne_connectivity import read_connectivity

from mne_rpplv import partial_plv
from mne_rpplv.simulation import simulate_seizure
from mne_rpplv.viz import plot_penalty_selection


@pytest.fixture(scope="module")
def raw():
    return simulate_seizure(n_shafts=2, n_contacts=4, duration=20, sfreq=128, rng=0)[0]


def test_a_saved_result_marks_each_bands_optimum(raw, tmp_path):
    options = {"fmin": [4, 13], "fmax": [13, 40], "duration": 2}
    con = partial_plv(raw, sparsity="auto", smoothness="auto", **options)
    con.save(tmp_path / "auto-con.nc")
    saved = read_connectivity(tmp_path / "auto-con.nc")
    assert len(plot_penalty_selection(saved).axes[0].get_legend().texts) == 2
    figure = plot_penalty_selection(saved, band=1)
    best = {"smoothness": np.min, "sparsity": np.max}
    for ax, name in zip(figure.axes, best, strict=True):
        (penalties, scores), (marks, _) = (line.get_data() for line in ax.lines)
        assert marks[0] == con.attrs[name][1]
        assert scores[penalties == marks[0]] == best[name](scores)
        assert ax.get_legend().texts[0].get_text() == f"13–40 Hz: {marks[0]:g}"


def test_noise_in_one_window_has_one_point_on_given_axes(tmp_path):
    noise = np.random.default_rng(0).standard_normal((4, 500))
    con = partial_plv(noise, sfreq=100, sparsity="auto", smoothness="auto")
    con.save(tmp_path / "noise-con.nc")
    figure, ax = plt.subplots()
    saved = read_connectivity(tmp_path / "noise-con.nc")
    assert plot_penalty_selection(saved, ax=ax) is figure
    assert list(ax.lines[0].get_xdata()) == [con.attrs["sparsity"]]
    with pytest.raises(ValueError, match="ax must hold 1 Axes"):
        plot_penalty_selection(con, ax=[ax, ax])
    with pytest.raises(ValueError, match="band=1 is out of range"):
        plot_penalty_selection(con, band=1)


def test_fixed_penalties_have_nothing_to_plot(raw):
    with pytest.raises(ValueError, match="no choice of penalties"):
        plot_penalty_selection(partial_plv(raw))
