"""Electrodes so far from the others' amplitude that a new reference would mislead.

Two dead inputs that hold only the converter's noise both become the inverted average,
and look perfectly coupled. One channel in another unit becomes part of all the others.
"""

from collections.abc import Collection, Sequence

import mne
import numpy as np

from ..._adapters.input.signals import Signals, Span
from ..._adapters.quality.mains import spread_excerpts
from .transforms.references import ELECTRODE_GROUPS

# Against the median electrode. Those of real recordings lie between 0.4 and about 8.
FAINT, LOUD = 50, 100


def out_of_scale(
    info: mne.Info,
    signals: Signals,
    stretches: Sequence[Span],
    ignored: Collection[str],
) -> tuple[list[str], list[str]]:
    """List the electrodes that are faint in every excerpt, and those mostly loud."""
    excerpts = spread_excerpts(stretches, signals.sfreq)
    spreads = np.array([signals.read(excerpt).std(axis=1) for excerpt in excerpts])
    largest, typical = spreads.max(axis=0), np.median(spreads, axis=0)
    names, usual = np.array(signals.names), np.full(len(signals.names), np.nan)
    for group in ELECTRODE_GROUPS:
        rows = np.isin(info.get_channel_types(), group) & ~np.isin(names, [*ignored])
        if rows.any():
            usual[rows] = np.median(typical[rows]) or np.nan
    return (
        names[FAINT * largest < usual].tolist(),
        names[typical > LOUD * usual].tolist(),
    )
