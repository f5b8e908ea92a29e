"""The bipolar and the average reference, on whichever samples are read."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ...._adapters.input.computed_raw import Read
from ...._checks import list_names

ELECTRODE_GROUPS = (("seeg", "ecog", "dbs"), ("eeg",))


def bipolar(
    read: Read, names: Sequence[str], pairs: Mapping[str, tuple[str, str]]
) -> Read:
    """Give one row for each pair of the channels ``names``."""
    contacts = np.array([[names.index(n) for n in pair] for pair in pairs.values()])

    def read_pairs(rows: list[int], start: int, stop: int) -> NDArray[Any]:
        needed = np.unique(contacts[rows])
        samples = read(needed.tolist(), start, stop)
        places = np.searchsorted(needed, contacts[rows])
        # In the usual order, each pair can take the place of a contact that is spent.
        is_in_order = (places.min(axis=1) >= np.arange(len(rows))).all()
        shape = len(rows), stop - start
        result = samples[: len(rows)] if is_in_order else np.empty(shape, samples.dtype)
        with np.errstate(invalid="ignore"):  # Gaps may hold anything.
            for target, (anode, cathode) in zip(result, places, strict=True):
                np.subtract(samples[anode], samples[cathode], out=target)
        return result

    return read_pairs


def average(read: Read, info: mne.Info) -> Read:
    """Refer contacts to their own average, and scalp electrodes to theirs."""
    types = info.get_channel_types()
    groups = [np.isin(types, group) for group in ELECTRODE_GROUPS]
    if not (groups := [group for group in groups if group.any()]):
        raise ValueError("The average reference needs EEG, sEEG, ECoG or DBS channels.")
    for group in groups:
        if group.sum() < 3:  # One would be zero, and two each other's mirror image.
            names = list_names([info.ch_names[row] for row in np.flatnonzero(group)])
            raise ValueError(
                f"{names} cannot be referred to an average: contacts and scalp "
                "electrodes each have their own, of 3 channels or more. Leave "
                f"{names} out, or keep the recorded reference."
            )
    every_row = list(range(len(types)))

    def read_referred(rows: list[int], start: int, stop: int) -> NDArray[Any]:
        samples = read(every_row, start, stop)
        result = samples if rows == every_row else samples[rows]
        with np.errstate(invalid="ignore"):  # Gaps may hold anything.
            for group in groups:
                mean = (samples if group.all() else samples[group]).mean(axis=0)
                for place in np.flatnonzero(group[rows]):
                    result[place] -= mean
        return result

    return read_referred
