import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv.clinical import pool_by_region

REGIONS = {"A1": "deep", "B1": "outer", "A2": "deep", "B2": "outer", "C1": None}


def directed(values, **attrs):
    return make_connectivity(values, list(REGIONS), method="x", directed=True, **attrs)


def test_mean_and_strongest_keep_the_direction_and_skip_missing_edges():
    values = np.arange(25.0).reshape(5, 5)
    values[0, 1], values[3, 0] = np.nan, -40
    table = pd.DataFrame({"name": list(REGIONS), "region": list(REGIONS.values())})
    mean = pool_by_region(directed(values), table)
    assert mean.names == ["deep", "outer"] and mean.attrs["directed"]
    np.testing.assert_allclose(mean.get_data("dense"), [[0, 9], [-11 / 4, 0]])
    strongest = pool_by_region(directed(values), REGIONS, combine="strongest")
    np.testing.assert_allclose(strongest.get_data("dense"), [[0, 13], [-40, 0]])


def test_every_axis_is_kept_and_saved(tmp_path):
    data = np.random.default_rng(0).standard_normal((3, 5, 400))
    epochs = mne.EpochsArray(data, mne.create_info(list(REGIONS), 100, "seeg"))
    epochs.metadata = pd.DataFrame({"trial": [4, 5, 6]})
    con = rp.phase_locking_value(
        epochs, fmin=[10, 20], fmax=[20, 30], duration=2, average=False
    )
    pool_by_region(con, REGIONS).save(tmp_path / "pooled.nc")
    pooled = mne_connectivity.read_connectivity(tmp_path / "pooled.nc")
    assert type(pooled) is type(con) and list(pooled.metadata["trial"]) == [4, 5, 6]
    assert (pooled.times, pooled.freqs) == (con.times, con.freqs)
    expected = con.get_data("dense")[:, [0, 2]][:, :, [1, 3]].mean(axis=(1, 2))
    np.testing.assert_allclose(pooled.get_data("dense")[:, 0, 1], expected)


def test_what_cannot_be_pooled():
    with pytest.raises(ValueError, match="no p-values"):
        pool_by_region(directed(np.ones((5, 5)), output="pvalue"), REGIONS)
    with pytest.raises(ValueError, match="needs two regions"):
        pool_by_region(directed(np.ones((5, 5))), {"X1": "deep", "X2": "outer"})
    with pytest.warns(RuntimeWarning, match="does not list A2, B2 and C1"):
        pool_by_region(directed(np.ones((5, 5))), {"A1": "deep", "B1": "outer"})


@pytest.mark.parametrize("output", ["lag", "latency"])
def test_the_longest_lag_is_not_the_strongest_edge(output):
    lags = directed(np.zeros((5, 5)), output=output)
    with pytest.raises(ValueError, match="Lags do not say"):
        pool_by_region(lags, REGIONS, combine="strongest")
