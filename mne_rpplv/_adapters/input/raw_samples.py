"""Reading a part of a Raw at a cost that does not depend on the length of the whole."""

from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike, NDArray


def read_samples(
    raw: mne.io.BaseRaw, rows: ArrayLike | None, start: int, stop: int
) -> NDArray[Any]:
    """Give a copy of samples ``start`` up to ``stop``, of all channels if no ``rows``.

    In older versions of MNE, each call of ``get_data`` lists the times of all samples,
    which takes 10 GB for a week.
    """
    picks = np.arange(len(raw.ch_names)) if rows is None else np.asarray(rows)
    return raw[picks, start : min(stop, raw.n_times)][0]
