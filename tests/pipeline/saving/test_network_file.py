import tracemalloc

import numpy as np
import pytest
import xarray
from mne_connectivity import read_connectivity

from mne_rpplv._adapters import make_connectivity
from mne_rpplv.pipeline._saving.network_file import save_network


def network(shape, density, **axes):
    rng = np.random.default_rng(0)
    values = rng.random(shape) * (rng.random(shape) < density)
    values.flat[1] = np.nan
    names = [f"Ä{node}" for node in range(shape[-1])]
    attrs = {"fmin": [4.0, 8.0], "tmin": None, "refit": False, "penalty": "l1"}
    return make_connectivity(
        values, names, method="partial_plv", directed=False, **axes, **attrs
    )


@pytest.mark.parametrize("density", [0.05, 1])
@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((2, 3, 3), {"freqs": [6, 10]}),
        ((1, 2, 2), {"times": [1.0]}),
        ((2, 1030, 17, 17), {"freqs": [6, 10], "times": np.arange(1030) / 3}),
    ],
)
def test_it_reads_back_as_mne_connectivity_s_own_file(tmp_path, shape, axes, density):
    con = network(shape, density, **axes)
    save_network(con, tmp_path / "ours.nc")
    con.save(tmp_path / "theirs.nc")
    ours, theirs = (read_connectivity(tmp_path / f"{n}.nc") for n in ("ours", "theirs"))
    assert type(ours) is type(con)
    xarray.testing.assert_identical(ours.xarray, theirs.xarray)


def test_a_sparse_network_is_small_and_is_not_copied(tmp_path):
    con = network((200, 100, 100), 0.02, times=np.arange(200))
    save_network(network((1, 2, 2), 1, times=[1]), tmp_path / "imports.nc")
    tracemalloc.start()
    save_network(con, tmp_path / "con.nc")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    size = con.get_data().nbytes
    assert (tmp_path / "con.nc").stat().st_size < size / 10 and peak < size / 4


@pytest.mark.parametrize("density", [0.1, 1])
@pytest.mark.parametrize("room", [5_000, 400_000])
def test_a_file_that_cannot_grow_is_an_error_and_no_crash(tmp_path, density, room):
    resource = pytest.importorskip("resource")
    con = network((300, 40, 40), density, times=np.arange(300))
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            save_network(con, tmp_path / "con.nc")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
