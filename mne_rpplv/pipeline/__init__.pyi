from .bids import run_bids
from .recording import run_recording
from .settings import Settings

__all__ = [
    "Settings",
    "run_bids",
    "run_recording",
]
