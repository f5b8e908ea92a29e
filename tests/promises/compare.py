"""Check that what is made today holds all that 0.1.0 made."""

import json

import numpy as np
import pandas as pd
from mne_connectivity import read_connectivity

# Iterative solvers promise their tolerance; the rest must agree to rounding.
_SOLVED = ("partial_plv", "partial_correlation", "copula_glasso", "graph_learning")
SOLVER_TOL = 1e-4
_MAY_CHANGE = ("mne_rpplv_version", "n_iter", "kkt_residual")


def assert_same_network(old, new):
    assert type(new) is type(old)
    assert (new.method, list(new.names)) == (old.method, list(old.names))
    assert new.xarray.dims == old.xarray.dims
    for axis in {"freqs", "times"} & set(old.xarray.dims):
        np.testing.assert_allclose(new.coords[axis], old.coords[axis])
    np.testing.assert_allclose(
        new.get_data("dense"),
        old.get_data("dense"),
        rtol=1e-7,
        atol=SOLVER_TOL if old.method in _SOLVED else 1e-10,
    )
    assert set(old.attrs) <= set(new.attrs)
    for key in old.attrs.keys() - _MAY_CHANGE:
        before, now = np.ravel(old.attrs[key]), np.ravel(new.attrs[key])
        if before.dtype.kind == "f":
            np.testing.assert_allclose(now, before, rtol=1e-3, atol=1e-10, err_msg=key)
        else:
            assert now.tolist() == before.tolist(), key


def read_table(path):
    return pd.read_csv(path, sep="\t")


def assert_same_table(old, new, atol):
    """Columns may be added, but only after those that programs already count on."""
    pd.testing.assert_frame_equal(
        new.iloc[:, : old.shape[1]], old, check_dtype=False, rtol=1e-7, atol=atol
    )


def assert_keeps_keys(old, new):
    if isinstance(old, dict):
        for key in old:
            assert key in new
            assert_keeps_keys(old[key], new[key])
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        for before, now in zip(old, new, strict=True):
            assert_keeps_keys(before, now)


def assert_same_folder(old, new):
    for path in old.rglob("*.*"):
        twin = new / path.relative_to(old)
        assert twin.exists()
        if path.suffix == ".nc":
            assert_same_network(read_connectivity(path), read_connectivity(twin))
        elif path.suffix == ".tsv":  # A node's strength adds up several edges.
            assert_same_table(read_table(path), read_table(twin), 10 * SOLVER_TOL)
        elif path.suffix == ".json":
            before, now = (json.loads(each.read_bytes()) for each in (path, twin))
            assert_keeps_keys(before, now)
            assert before.get("Settings", {}).items() <= now.get("Settings", {}).items()
