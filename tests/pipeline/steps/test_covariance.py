import mne
import numpy as np
import pytest

from mne_rpplv.pipeline._steps.sources.covariance import check_covariance

NAMES = [f"M{number}" for number in range(20)]


def recording(rank, history=(), n_times=2000):
    rng = np.random.default_rng(0)
    data = rng.normal(size=(len(NAMES), rank)) @ rng.normal(size=(rank, n_times))
    info = mne.Info({**mne.create_info(NAMES, 100, "mag"), "proc_history": [*history]})
    return mne.io.RawArray(1e-13 * data, info)


def noise(rank, n_times=2000):
    data = recording(rank, n_times=n_times).get_data()
    return mne.Covariance(np.cov(data), NAMES, [], [], nfree=n_times - 1)


def test_too_few_samples_are_told_as_by_mne():
    check_covariance(recording(20), noise(20, n_times=105), NAMES)
    for n_times in (104, 10):
        with pytest.warns(RuntimeWarning, match=f"on {n_times} samples.* need 105"):
            check_covariance(recording(20), noise(20, n_times), NAMES)


def test_noise_and_data_must_be_cleaned_alike():
    filtered = recording(8, [{"max_info": {"sss_info": {"nfree": 8}}}])
    check_covariance(filtered, noise(8), NAMES)
    check_covariance(recording(8), noise(8), NAMES)  # Its history was lost.
    check_covariance(recording(20), noise(17), NAMES)  # Projectors
    for used in (NAMES, NAMES[:6]):
        with pytest.raises(ValueError, match="rank 8 for 20 MEG sensors"):
            check_covariance(recording(20), noise(8), used)
    with pytest.warns(RuntimeWarning, match="is Maxwell-filtered, but"):
        check_covariance(filtered, noise(20), NAMES)
