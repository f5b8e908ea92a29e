"""A Raw whose samples are computed when they are read."""

from collections.abc import Callable, Iterable
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

# Given rows and a range of samples, it gives a new array (n_rows, stop - start).
Read = Callable[[list[int], int, int], NDArray[Any]]
# The same in consecutive parts, which are not to be written to
ReadParts = Callable[[list[int], int, int], Iterable[NDArray[Any]]]


class ComputedRaw(mne.io.BaseRaw):
    """A Raw that is not loaded, with a function in place of a file."""

    def __init__(
        self, read: ReadParts, info: mne.Info, first_samp: int, n_times: int, dtype: Any
    ) -> None:
        super().__init__(
            info,
            first_samps=[first_samp],
            last_samps=[first_samp + n_times - 1],
            raw_extras=[{"read": read, "first_samp": first_samp}],
            dtype=dtype,
        )

    # What MNE asks of a reader. It lets this method see nothing but its extras.
    def _read_segment_file(
        self,
        data: NDArray[Any],
        idx: slice | NDArray[np.intp],
        fi: int,
        start: int,
        stop: int,
        cals: NDArray[np.float64] | None,
        mult: NDArray[np.float64] | None,
    ) -> None:
        extras = self._raw_extras[fi]
        rows, first = np.arange(extras["orig_nchan"])[idx], extras["first_samp"]
        filled = 0
        for part in extras["read"](rows.tolist(), start - first, stop - first):
            target = data[:, filled : filled + part.shape[1]]
            target[:] = part if mult is None else mult @ part
            filled += part.shape[1]
