import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import prepare


def humming(frequency, amplitude=10.0, line_freq=None):
    rng = np.random.default_rng(0)
    phases = 2 * np.pi * frequency * np.arange(10_000) / 1000 + rng.uniform(
        0, 6, (4, 1)
    )
    samples = rng.normal(size=phases.shape) + amplitude * np.sin(phases)
    raw = mne.io.RawArray(1e-5 * samples, mne.create_info(4, 1000, "ecog"))
    raw.info["line_freq"] = line_freq
    return raw


@pytest.mark.parametrize(
    ("frequency", "line_freq", "band", "mains"),
    [
        (60, None, (70, 110), 60),
        (60, 50, (70, 110), 60),
        (49.9, None, (4, 45), 50),
        (150, None, (100, 140), 50),
        (16.7, 16.7, (8, 30), 16.7),
        (50, None, (None, None), 50),
    ],
)
def test_mains_that_links_independent_contacts_warns(frequency, line_freq, band, mains):
    raw = humming(frequency, line_freq=line_freq)
    with pytest.warns(RuntimeWarning, match=rf"Mains.*arange\({mains},"):
        con = rp.phase_locking_value(raw, fmin=band[0], fmax=band[1])
    assert con.get_data("dense")[0, 1] > 0.5


@pytest.mark.parametrize(
    ("raw", "band"),
    [((60, 10, 60), (4, 40)), ((50, 0, 50), (30, 70)), ((41, 10, 50), (30, 70))],
    ids=["stopped", "absent", "a rhythm"],
)
def test_no_warning_where_no_mains_reaches_the_band(raw, band):
    prepare(humming(*raw), fmin=band[0], fmax=band[1])


def test_epochs_and_only_the_band_that_is_reached():
    epochs = mne.make_fixed_length_epochs(humming(60), 1.0, preload=True)
    with pytest.warns(RuntimeWarning, match="60 Hz reaches the band 70-110") as caught:
        prepare(epochs, fmin=[13, 70], fmax=[30, 110])
    assert len(caught) == 1


def test_the_remedy_clears_the_real_seizure(seizure):
    prepare(seizure, fmin=4, fmax=40)
    with pytest.warns(RuntimeWarning, match="60 and 120 Hz.*near its edges") as caught:
        prepare(seizure, fmin=70, fmax=110)
    assert "raw.notch_filter(np.arange(60, 494, 60))" in str(caught[0].message)
    prepare(seizure.notch_filter(np.arange(60, 494, 60)), fmin=70, fmax=110)
