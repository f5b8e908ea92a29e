"""Telling a grid from a shaft, and finding its rows from positions or signals."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

_LONGEST_SHAFT = 20  # contacts; anything longer is a grid
_LONGEST_STRIP = 8
_GRID_NAME = re.compile(r".*grid.*|[LR]?Gr", re.I)

FEWEST_CONTACTS = 8  # Among fewer, chance too often makes the signals look like rows.
_FEWEST_SAMPLES = 64
_RIDGE = 0.01  # Added to the diagonal of a correlation matrix
_STANDARD_ERRORS = 5.0  # By which the contacts of a column must stand out
# The least likeness along a column, against a row; the most between rows' ends
_COLUMN_SHARE, _END_SHARE = 0.4, 0.5


def may_be_grid(
    shaft: str, channels: Mapping[int, str], kinds: Mapping[str, str]
) -> bool:
    """Tell by its size, its name and its type."""
    is_ecog = any(kinds[name] == "ecog" for name in channels.values())
    is_flat = is_ecog or _GRID_NAME.fullmatch(shaft)
    size = max(channels) - min(channels) + 1  # Bad contacts may have been dropped.
    return size > (_LONGEST_STRIP if is_flat else _LONGEST_SHAFT)


def joins_rows(steps: NDArray[np.float64], n_contacts: int) -> NDArray[np.bool_]:
    """Mark the steps, shape (n_pairs, 3), from the end of a row to the next's start."""
    lengths = np.linalg.norm(steps, axis=1)
    if np.isnan(lengths).all():
        return np.zeros(len(steps), bool)
    is_jump = lengths > 2 * np.nanmedian(lengths)
    if n_contacts <= _LONGEST_SHAFT:  # Long steps on a shaft never lead back.
        is_jump &= steps @ np.nanmedian(steps, axis=0) < 0
    # Between rows of two or three the step is hardly longer, but turns sharply.
    turns = np.sum(steps[1:] * steps[:-1], axis=1) < -0.5 * lengths[1:] * lengths[:-1]
    is_jump[1:] |= turns & (lengths[1:] > 1.2 * lengths[:-1])
    is_jump[:-1] |= turns & (lengths[:-1] > 1.2 * lengths[1:])
    return is_jump


def find_row_length(
    numbers: Sequence[int], size: int, excerpts: NDArray[np.float64]
) -> int | None:
    """Give the contacts in each row, or None unless the signals clearly show a grid.

    ``excerpts`` has shape (n_excerpts, n_contacts, n_times), and the contacts'
    ``numbers`` count from 1 to ``size``, row by row. In rows of w, contact n resembles
    n + w as it does n + 1, but the end of a row is unlike the start of the next.
    """
    steps = np.diff(excerpts)  # They weigh the fast, local activity most.
    is_usable = np.isfinite(steps).all(axis=(0, 2)) & steps.any(axis=(0, 2))
    if is_usable.sum() < FEWEST_CONTACTS or steps[:, 0].size < _FEWEST_SAMPLES:
        return None
    pairs = np.triu_indices(is_usable.sum(), 1)
    likeness = _partial_correlation(np.hstack(list(steps[:, is_usable])))[pairs]
    low, high = np.sort(np.array(numbers)[is_usable][np.array(pairs)], axis=0)
    found = {}
    for length in (each for each in range(2, size) if size % each == 0):
        is_next, is_end = high - low == 1, low % length == 0
        in_row, in_column = is_next & ~is_end, high - low == length
        groups = in_row, in_column, is_next & is_end, ~(is_next | in_column)
        row, column, ends, others = (likeness[group] for group in groups)
        if min(len(row), len(column), len(others)) < 3 or not len(ends):
            continue
        along, across, around = (g.mean() - others.mean() for g in (row, column, ends))
        evidence = across * np.sqrt(len(column)) / others.std()
        if (
            evidence > _STANDARD_ERRORS
            and across > _COLUMN_SHARE * along > 0
            and around < _END_SHARE * min(along, across)
        ):
            found[length] = evidence
    return max(found, key=found.__getitem__, default=None)


def _partial_correlation(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """Relate each two signals given the rest, which takes out a common reference."""
    precision = np.linalg.inv(np.corrcoef(samples) + _RIDGE * np.eye(len(samples)))
    scale = np.sqrt(np.diag(precision))
    return -precision / np.outer(scale, scale)
