"""Recordings whose network changes, and the comparison of parts with one run."""

import warnings

import mne
import numpy as np
from mne_connectivity import read_connectivity
from scipy.signal import lfilter

from mne_rpplv.pipeline import Settings, run_recording


def changing_raw(sfreq=128.0, seconds=90):
    """Five contacts, whose links and spectra in the second half are not the first's."""
    n_times = round(seconds * sfreq)
    noise = np.random.default_rng(0).normal(size=(5, n_times))
    half = n_times // 2
    data = lfilter([1], [1, -0.5], noise)
    data[:, half:] = lfilter([1], [1, -1.5, 0.8], noise[:, half:]) / 2
    data[1, 2:half] += 1.5 * data[0, : half - 2]
    data[3, half:] += 1.5 * data[2, half - 7 : -7]
    info = mne.create_info([f"A{n}" for n in range(1, 6)], sfreq, "seeg")
    return mne.io.RawArray(5e-5 * data, info, first_samp=1234)


def read_parts(out, name="network-con.nc"):
    parts = [read_connectivity(path) for path in sorted(out.glob(f"parts/*/{name}"))]
    for part in parts:
        part.xarray.close()
    return parts


def joined(parts):
    return np.concatenate([part.get_data() for part in parts], axis=-1)


def run_both(raw, folder, split=45, **settings):
    """Give the network of one run, and those of the parts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.filterwarnings("error", message="Values step")
        one = run_recording(raw, folder / "one", Settings(**settings), n_jobs=1)
        in_parts = Settings(**settings, split=split)
        run_recording(raw, folder / "split", in_parts, n_jobs=1)
    return one, read_parts(folder / "split")


def assert_agree(one, parts, atol=0.002):
    assert len(parts) > 1 and np.nanmax(np.abs(one.get_data())) > 0.1
    assert all(list(part.names) == one.names for part in parts)
    times = np.concatenate([part.times for part in parts])
    np.testing.assert_array_equal(times, one.times)
    np.testing.assert_allclose(joined(parts), one.get_data(), rtol=0, atol=atol)
