"""A network's file: mne-connectivity's own format, compressed and written in slabs."""

import io
import tempfile
import warnings
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
from numpy.typing import NDArray

from ..._adapters.results.windows import take_times

_CHUNK_EDGES, _CHUNK_WINDOWS = 256, 1024
_N_PROBED = 8
_HEADER_BYTES = 2**18
# Distinct values hardly shrink, and take ten times as long to compress as zeros.
_MOST_DISTINCT = 0.4


class _PatientFile(io.FileIO):
    """A file that keeps its first error for later: HDF5 crashes on a failed write."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        left = whole = memoryview(data).cast("B")
        try:
            while left and not self.error:
                left = left[super().write(left) :]
        except OSError as error:
            self.error = error.with_traceback(None)  # Its frames hold HDF5's buffer.
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


def save_network(con: Any, path: Path) -> None:
    """Write what ``con.save`` would, with no copy of the values in memory."""
    if "times" not in con.dims:
        path.write_bytes(_as_file(con))
        return
    values = con.get_data("raveled")
    # mne-connectivity lays out a file of one window, which serves as the pattern.
    pattern = io.BytesIO(_as_file(take_times(con, slice(1))))
    with (
        h5netcdf.File(pattern, "r") as source,
        _PatientFile(path, "w+") as file,
        h5netcdf.File(file, "w", invalid_netcdf=True) as target,
    ):
        target.dimensions = dict(zip(con.dims, values.shape, strict=True))
        for name, old in source.variables.items():
            attrs, is_values = dict(old.attrs), old.ndim > 1
            new = target.create_variable(
                name,
                old.dimensions,
                old.dtype,
                fillvalue=attrs.pop("_FillValue", None),
                **_layout(values) if is_values else {},
            )
            new.attrs.update(attrs)
            if not is_values:
                new[:] = con.times if name == "times" else old[:]
                continue
            for first in range(0, len(values), _CHUNK_EDGES):
                rows = slice(first, first + _CHUNK_EDGES)
                new[rows] = values[rows]
                if file.error:
                    break
    if file.error:
        raise file.error


def _as_file(con: Any) -> bytes:
    # On a Dask worker, xarray can write only to a file that has a name.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # mne-connectivity asks for these features in every file, used or not.
        warnings.filterwarnings("ignore", message=".*invalid netcdf features")
        path = Path(folder, "con.nc")
        # The room is tried first, since HDF5 writes this file by itself.
        path.write_bytes(bytes(2 * con.get_data("raveled").nbytes + _HEADER_BYTES))
        con.save(path)
        return path.read_bytes()


def _layout(values: NDArray[np.float64]) -> dict[str, Any]:
    """Compress values, shape (n_edges, [n_bands,] n_windows), that mostly repeat."""
    n_edges, *between, n_windows = values.shape
    probed = values[..., :: -(-n_windows // _N_PROBED)]
    if len(np.unique(probed)) > _MOST_DISTINCT * probed.size:
        return {}
    n_chunks = -(-n_windows // _CHUNK_WINDOWS)
    chunks = min(n_edges, _CHUNK_EDGES), *[1] * len(between), -(-n_windows // n_chunks)
    return {"chunks": chunks, "compression": "gzip", "compression_opts": 1}
