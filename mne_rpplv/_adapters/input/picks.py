"""Which channels become nodes, and under which names."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from .limits import check_node_count


def pick_channels(info: mne.Info, picks: Any) -> NDArray[np.intp]:
    """Resolve ``picks`` as MNE does. ``None`` takes the good data channels."""
    if picks is None:
        by_type = mne.channel_indices_by_type(info)
        indices = [
            index
            for kind in _default_types(info)
            for index in by_type[kind]
            if info.ch_names[index] not in info["bads"]
        ]
        return _checked(np.sort(indices).astype(np.intp), info.ch_names)
    # MNE resolves picks in public only as a method of its containers.
    stand_in = mne.EvokedArray(np.zeros((info["nchan"], 1)), info)
    picked = stand_in.pick(picks, exclude="bads").ch_names
    indices = [info.ch_names.index(name) for name in picked]
    return _checked(np.array(indices, dtype=np.intp), info.ch_names)


def pick_rows(names: Sequence[str], picks: Any) -> NDArray[np.intp]:
    """Resolve ``picks`` among rows that have names but no channel types."""
    rows = np.arange(len(names))
    if picks is None or (isinstance(picks, str) and picks in ("all", "data")):
        return _checked(rows, names)
    if isinstance(picks, slice):
        return _checked(rows[picks], names)
    wanted = np.atleast_1d(picks)
    if wanted.dtype.kind in "UO":
        row_of = {name: row for row, name in enumerate(names)}
        if unknown := [name for name in wanted if name not in row_of]:
            raise ValueError(
                f"picks names {list_names(unknown)}, but the nodes are "
                f"{list_names(names)}. Pick among those, or by index."
            )
        return _checked(np.array([row_of[name] for name in wanted]), names)
    try:
        return _checked(rows[wanted], names)
    except IndexError:
        raise ValueError(
            f"picks must be names, or indices below {len(names)}, got {picks!r}."
        ) from None


def node_names(names: Sequence[str] | None, default: Sequence[str]) -> list[str]:
    """Check the user's ``names``, or fall back on ``default``."""
    if names is None:
        return list(default)
    given = [names] if isinstance(names, str) else [str(name) for name in names]
    if len(given) != len(default):
        raise ValueError(
            f"names has {len(given)} entries, but the data has {len(default)} nodes. "
            "Give one name for each node."
        )
    if repeated := _repeated(given):
        raise ValueError(f"names must be unique, but repeats {list_names(repeated)}.")
    return given


def _default_types(info: mne.Info) -> set[str]:
    present = set(info.get_channel_types())
    try:
        return set(info.get_channel_types(only_data_chs=True)) - {"ref_meg"}
    except ValueError:  # No data channel: label signals and ICA sources are "misc".
        return present & {"misc"}


def _checked(indices: NDArray[np.intp], names: Sequence[str]) -> NDArray[np.intp]:
    check_node_count(len(indices))
    if repeated := _repeated([names[index] for index in indices]):
        raise ValueError(f"picks repeats {list_names(repeated)}. Pick each node once.")
    return indices


def _repeated(names: Sequence[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]
