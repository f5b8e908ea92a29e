import numpy as np
import pytest
from mne_connectivity import read_connectivity

import mne_rpplv as rp

from ..heads import patient, small_epochs, small_inverse


def label_signals(**options):
    return rp.source.apply_inverse_labels(
        small_epochs(), small_inverse(), patient().patches, **options
    )


def test_a_network_of_label_signals_knows_that_its_sign_is_arbitrary(tmp_path):
    signals = label_signals()
    rp.cross_correlation(signals).save(tmp_path / "sources.nc")
    con = read_connectivity(tmp_path / "sources.nc")
    assert "absolute" in rp.viz.plot_matrix(con).axes[1].get_ylabel()

    turned = signals.apply_function(lambda x: -x, picks=[0])
    with pytest.warns(RuntimeWarning, match="absolute values are used"):
        mean = rp.stats.average_networks([con, rp.cross_correlation(turned)])
    np.testing.assert_allclose(mean.get_data(), np.abs(con.get_data()))


def test_label_signals_of_magnitudes_have_no_phase_but_a_true_sign():
    signals = label_signals(mode="max")
    with pytest.raises(ValueError, match="no phase"):
        rp.phase_locking_value(signals)
    with pytest.warns(RuntimeWarning, match="magnitudes"):
        assert not rp.cross_correlation(signals).attrs["arbitrary_sign"]
