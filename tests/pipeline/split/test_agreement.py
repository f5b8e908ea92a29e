"""The parts, put together, are the result of one run."""

import numpy as np
import pytest

from mne_rpplv._adapters.input import signals
from mne_rpplv.pipeline import Settings, run_recording
from mne_rpplv.pipeline._split import plan

from .recordings import assert_agree, changing_raw, joined, read_parts, run_both

pytestmark = pytest.mark.usefixtures("no_reports")
BAND = [(8, 30)]


@pytest.mark.parametrize(
    ("sfreq", "settings"),
    [
        (128, {"bands": [(2, 8), (8, 30)], "options": {"smoothness": 10}}),
        (999.41, {"bands": BAND, "reference": "bipolar", "notch": 50, "tmin": 3.3}),
        (999.41, {"bands": BAND, "resample": 200, "duration": 1.5, "overlap": 0.4}),
        (128, {"bands": BAND, "zero_lag": "remove", "options": {"sparsity": 0.1}}),
        (128, {"bands": BAND, "measure": "phase_locking_value"}),
        (128, {"measure": "cross_correlation", "options": {"output": "lag"}}),
    ],
)
def test_parts_agree_with_one_run(tmp_path, sfreq, settings):
    assert_agree(*run_both(changing_raw(sfreq), tmp_path, **settings))


def test_faults_of_one_part_leave_the_same_nodes_and_windows(tmp_path):
    raw = changing_raw(seconds=120)
    raw[4, 93 * 128 :] = 0.0  # Dead for most of the last part only
    raw.annotations.append(raw.first_time + 29.5, 32, "BAD_all_of_part_2")
    one, parts = run_both(raw, tmp_path, 30, bands=BAND)
    assert "A5" in one.names and len(parts) == 3
    assert_agree(one, parts)
    assert parts[-1].attrs["n_windows_dropped"] == 29 - 2
    assert "no clean data" in (tmp_path / "split/parts.tsv").read_text()


def test_the_overview_holds_the_mean_of_all_windows(tmp_path):
    settings = Settings(bands=[(2, 8), (8, 30)], split=40)  # The last part is short.
    mean = run_recording(changing_raw(), tmp_path, settings, n_jobs=1)
    expected = joined(read_parts(tmp_path)).mean(axis=-1)
    np.testing.assert_allclose(mean.get_data(), expected, atol=1e-12)
    assert mean.freqs == [5, 19] and mean.attrs["split"] == 40


def test_unfiltered_parts_lose_the_mean_of_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(signals, "BLOCK_VALUES", 5000)  # As if it were long
    raw = changing_raw(seconds=180)
    raw.apply_function(lambda x: x + np.linspace(0, 3e-4, len(x)))
    assert_agree(*run_both(raw, tmp_path, 90, measure="phase_locking_value"))


def test_parts_that_disagree_say_so(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "_smoothing_margin", lambda attrs: 1)
    with pytest.warns(RuntimeWarning, match="Values step by up to .* part 2 meets"):
        run_recording(
            changing_raw(), tmp_path, Settings(bands=BAND, split=45), n_jobs=1
        )


@pytest.mark.parametrize("measure", ["partial_plv", "phase_locking_value"])
def test_each_part_is_tested_on_its_own(tmp_path, measure):
    settings = Settings(
        measure=measure, bands=BAND, significant=0.4, duration=5, split=45
    )
    with pytest.warns(RuntimeWarning, match="Each part is tested on its own"):
        run_recording(changing_raw(), tmp_path, settings, n_jobs=1)
    first, second = (part.get_data("dense") for part in read_parts(tmp_path))
    assert first[0, 1, :-1].all() and second[2, 3].all() and not second[0, 1].all()
    assert len(read_parts(tmp_path, "network-pvalues.nc")) == 2
