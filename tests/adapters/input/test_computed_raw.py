import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv._adapters.input.computed_raw import view
from mne_rpplv._adapters.input.rates import at_own_rate
from mne_rpplv._adapters.input.raw_samples import read_samples

from .formats import files


def saved(path):
    info = mne.create_info(["A1", "A2", "A3"], 100, "eeg")
    for channel, cal in zip(info["chs"], [1e-3, 1e-2, 3.0], strict=True):
        channel["cal"] = cal
    raw = mne.io.RawArray(files.noise(3, 1200), info, first_samp=70)
    raw.set_annotations(mne.Annotations([1, 5], 1, ["before", "BAD_x"]))
    raw.set_eeg_reference(projection=True).save(path, fmt="double")
    return mne.io.read_raw(path)


def test_a_view_equals_mnes_crop_also_under_a_projector(tmp_path):
    raw = saved(tmp_path / "x_raw.fif")
    seen, cropped = view(raw, 300, 901), raw.copy().crop(3, 9)
    assert (seen.first_samp, seen.filenames) == (370, raw.filenames)
    assert_allclose(seen.annotations.onset, cropped.annotations.onset)
    assert_allclose(seen.get_data(), cropped.get_data())
    assert_allclose(seen.apply_proj().get_data(), cropped.apply_proj().get_data())


def test_picking_under_a_pending_projector_loads_nothing(tmp_path):
    raw = saved(tmp_path / "x_raw.fif").apply_proj()
    picked, samples = at_own_rate(raw, ["A3", "A1"]), files.noise(3, 1200)
    assert not picked.preload
    assert_allclose(
        picked.get_data(), (samples - np.mean(samples, 0))[[2, 0]], atol=1e-4
    )


def test_a_block_is_read_without_listing_the_times_of_all(tmp_path, monkeypatch):
    raw = saved(tmp_path / "x_raw.fif")
    seen, expected = view(raw, 300, 901), raw.get_data()[:, 400:410]
    monkeypatch.setattr(
        mne.io.BaseRaw, "times", property(lambda _: pytest.fail("Listed"))
    )
    assert_allclose(read_samples(seen, None, 100, 110), expected)
