from ._run import run_locally, run_on_dask

__all__ = [
    "run_locally",
    "run_on_dask",
]
