"""A Raw whose samples are computed when they are read, and views of another Raw."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._logging import silenced
from .formats.marks import set_marks, true_marks
from .raw_samples import read_samples

# Given rows and a range of samples, it gives a new array (n_rows, stop - start).
Read = Callable[[list[int], int, int], NDArray[Any]]
# The same in consecutive parts, which are not to be written to
ReadParts = Callable[[list[int], int, int], Iterable[NDArray[Any]]]


class ComputedRaw(mne.io.BaseRaw):
    """A Raw that is not loaded, with a function in place of a file."""

    def __init__(
        self, read: ReadParts, info: mne.Info, first_samp: int, n_times: int, dtype: Any
    ) -> None:
        cals = np.array([channel["range"] * channel["cal"] for channel in info["chs"]])
        super().__init__(
            info,
            first_samps=[first_samp],
            last_samps=[first_samp + n_times - 1],
            raw_extras=[{"read": read, "first_samp": first_samp, "cals": cals}],
            dtype=dtype,
        )

    def standing_for(self, raw: mne.io.BaseRaw) -> "ComputedRaw":
        """Take over the marks of ``raw``, on whose time axis it lies, and its file."""
        set_marks(self, true_marks(raw))
        if len(raw.filenames) == 1 and raw.filenames[0] and raw.filenames[0].exists():
            self.filenames = raw.filenames
        return self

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
        if mult is not None:  # A projector, times calibrations that are applied already
            mult = mult / extras["cals"][rows]
        filled = 0
        for part in extras["read"](rows.tolist(), start - first, stop - first):
            target = data[:, filled : filled + part.shape[1]]
            target[:] = part if mult is None else mult @ part
            filled += part.shape[1]


def view(
    raw: mne.io.BaseRaw,
    start: int = 0,
    stop: int | None = None,
    *,
    names: Sequence[str] | None = None,
    breaks: Sequence[int] = (),
) -> mne.io.BaseRaw:
    """Give samples ``start`` up to ``stop`` of the named channels, and copy none.

    MNE's own crop lists the times of all samples, which takes 10 GB for a week. No
    single read of ``raw`` crosses one of the samples ``breaks``.
    """
    rows = np.array([raw.ch_names.index(name) for name in names or raw.ch_names])
    with silenced():
        info = mne.pick_info(raw.info, rows)
    return ComputedRaw(
        partial(_read_view, raw, rows, start, breaks),
        info.copy(),
        raw.first_samp + start,
        (raw.n_times if stop is None else stop) - start,
        read_samples(raw, rows[:1], start, start + 1).dtype,
    ).standing_for(raw)


def _read_view(
    raw: mne.io.BaseRaw,
    picks: NDArray[np.intp],
    offset: int,
    breaks: Sequence[int],
    rows: list[int],
    start: int,
    stop: int,
) -> Iterator[NDArray[Any]]:
    start, stop = start + offset, stop + offset
    for end in [*(at for at in breaks if start < at < stop), stop]:
        yield read_samples(raw, picks[rows], start, end)
        start = end
