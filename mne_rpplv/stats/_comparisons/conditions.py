"""Two conditions' signals, checked against each other and joined into one input."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.containers import to_signals
from ..._adapters.input.signals import Signals, Span
from ..._adapters.quality.gaps import clean_stretches
from ..._checks import list_names
from ..._logging import warn


@dataclass(frozen=True)
class Conditions:
    """The clean samples of both conditions, with the nodes in the order of a."""

    parts: list[NDArray[Any]]  # Epochs or clean stretches, shape (n_nodes, n_samples)
    n_a: int  # So many of the parts come from a
    signals: Signals  # Of a

    def joined(self) -> mne.io.RawArray | mne.EpochsArray:
        """Give all parts as epochs, or as one recording with a join after each."""
        signals = self.signals
        info = mne.create_info(signals.names, signals.sfreq, "misc")
        info["line_freq"] = signals.line_freq
        if signals.is_epoched:
            tmin = signals.time(signals.start)
            return mne.EpochsArray(self.parts, info, tmin=tmin, verbose="error")
        raw = mne.io.RawArray(np.hstack(self.parts), info, verbose="error")
        raw.annotations.append(self.ends[:-1] / signals.sfreq, 0, "EDGE boundary")
        return raw

    @property
    def ends(self) -> NDArray[np.intp]:
        """The sample at which each part ends, when they are laid end to end."""
        return np.cumsum([part.shape[1] for part in self.parts])


def read_conditions(a: Any, b: Any, options: dict[str, Any]) -> Conditions:
    """Read both conditions, with the common options that choose their samples."""
    picks, sfreq, names = map(options.get, ("picks", "sfreq", "names"))
    first, second = (
        to_signals(data, picks, sfreq, names, options["reject_by_annotation"]).cropped(
            options.get("tmin"), options.get("tmax")
        )
        for data in (a, b)
    )
    _check_alike(first, second)
    if names is not None and hasattr(a, "info") and hasattr(b, "info"):
        # New names would hide that the channels differ.
        own = [to_signals(one, picks, None, None, False) for one in (a, b)]
        _check_alike(*own)
        rows = [own[1].names.index(name) for name in own[0].names]
    else:
        rows = [second.names.index(name) for name in first.names]
    spans_a, spans_b = _clean_spans("a", first), _clean_spans("b", second)
    return Conditions(
        [*map(first.read, spans_a), *(second.read(span)[rows] for span in spans_b)],
        len(spans_a),
        replace(first, is_magnitude=first.is_magnitude or second.is_magnitude),
    )


def reusable(data: Any) -> Any:
    """Turn a generator, which can be read once only, into a list."""
    is_generator = isinstance(data, Iterator) and not isinstance(data, mne.BaseEpochs)
    return list(data) if is_generator else data


def _check_alike(first: Signals, second: Signals) -> None:
    if first.is_epoched != second.is_epoched:
        raise ValueError(
            "One condition is epochs and the other is continuous. Give two sets of "
            "epochs, or two periods; mne.make_fixed_length_epochs cuts a period up."
        )
    if unmatched := sorted(set(first.names) ^ set(second.names)):
        raise ValueError(
            f"a and b must have the same nodes, but only one has "
            f'{list_names(unmatched)}. Give both the same channels and info["bads"].'
        )
    if not math.isclose(first.sfreq, second.sfreq, rel_tol=1e-6):
        raise ValueError(
            f"a is sampled at {first.sfreq:g} Hz and b at {second.sfreq:g} Hz. "
            "Resample one of them."
        )
    n_a, n_b = (signals.stop - signals.start for signals in (first, second))
    if first.is_epoched and n_a != n_b:
        raise ValueError(
            f"The epochs of a have {n_a} samples and those of b have {n_b}, so they "
            "cannot change places. Crop them to one length."
        )


def _clean_spans(name: str, signals: Signals) -> Sequence[Span]:
    spans = clean_stretches(signals, signals.gaps)
    if signals.is_epoched:  # A shorter epoch has another bias, and cannot stand in.
        spans = [s for s in spans if s.n_samples == signals.stop - signals.start]
    if not spans:
        raise ValueError(
            f"BAD annotations or joins leave no clean epoch or stretch of {name}. Use "
            "other data, or reject_by_annotation=False."
        )
    if signals.is_epoched and len(spans) < signals.n_epochs:
        warn(
            f"{signals.n_epochs - len(spans)} of the {signals.n_epochs} epochs of "
            f"{name} are cut by a BAD annotation or a join, and are left out."
        )
    return spans
