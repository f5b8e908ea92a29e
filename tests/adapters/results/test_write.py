import threading

import mne
import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters.results.write import make_connectivity, settings_of


@pytest.mark.parametrize("duration", [None, 1])
@pytest.mark.parametrize("fmin", [None, [10]])
def test_one_epoch_reads_back(raw, tmp_path, duration, fmin):
    events = np.array([[300, 0, 7]])
    epochs = mne.Epochs(raw, events, {"spike": 7}, 0, 3, baseline=None)
    con = rp.phase_locking_value(epochs, average=False, duration=duration, fmin=fmin)
    con.save(tmp_path / "one-con.h5")
    read = mne_connectivity.read_connectivity(tmp_path / "one-con.h5")
    assert type(read) is type(con) and read.event_id == {"spike": 7}
    assert_array_equal(read.get_data(), con.get_data())
    assert_array_equal([con.events, read.events], [events, events])
    assert_array_equal(con.combine().get_data(), con.get_data()[0])


def test_interrupt_leaves_no_threads(monkeypatch, raw):
    def interrupted(items, *args):
        yield next(items)
        raise KeyboardInterrupt

    monkeypatch.setattr("mne_rpplv._adapters.analysis.progress", interrupted)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt) as kept:  # As a notebook keeps it
        rp.phase_locking_value(raw, duration=1, n_jobs=2)
    assert kept.tb and set(threading.enumerate()) <= before


def test_settings_that_cannot_be_saved_are_not_carried_over():
    con = make_connectivity(
        np.eye(2), "ab", method="coh", directed=False, mode="fourier"
    )
    con.attrs.update(freqs_used=[[8.0, 14.0]], ragged=[[1], [2, 3]])
    settings = settings_of(con)
    assert settings["mode"] == "fourier" and not {"freqs_used", "ragged"} & {*settings}
