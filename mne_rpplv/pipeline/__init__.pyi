from . import executors
from ._bids.run_bids import run_bids
from ._report.make_report import make_report
from ._run_recording import run_recording
from ._settings import Settings
from ._stimulation.run_stimulation import run_stimulation

__all__ = [
    "Settings",
    "executors",
    "make_report",
    "run_bids",
    "run_recording",
    "run_stimulation",
]
