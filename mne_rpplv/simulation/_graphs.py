"""What the models on random graphs share."""

import mne
import numpy as np
from mne_connectivity import Connectivity
from numpy.typing import NDArray

from .._adapters import make_connectivity
from .._checks import check_number


def wrap(
    samples: NDArray[np.float64], network: NDArray[np.float64], sfreq: float
) -> tuple[mne.io.RawArray, Connectivity]:
    names = [f"N{node + 1}" for node in range(len(samples))]
    info = mne.create_info(names, check_number("sfreq", sfreq, above=0), "eeg")
    np.fill_diagonal(network, 0.0)
    truth = make_connectivity(network, names, method="true_coupling", directed=False)
    return mne.io.RawArray(samples, info, verbose=False), truth
