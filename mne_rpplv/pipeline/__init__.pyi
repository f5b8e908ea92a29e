from . import executors
from ._bids.run_bids import run_bids
from ._run_recording import run_recording
from ._settings import Settings

__all__ = [
    "Settings",
    "executors",
    "run_bids",
    "run_recording",
]
