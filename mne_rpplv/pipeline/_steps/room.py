"""Whether the work fits in memory and on the disk, known before a sample is read."""

import math
import shutil
from pathlib import Path
from typing import NamedTuple

import mne
from mne.utils import sizeof_fmt

from ..._adapters.input.containers import to_signals
from ..._adapters.input.limits import memory_limit, result_bytes
from ..._adapters.quality.gaps import clean_stretches
from ..._catalog.options import own_options
from .._settings import Settings
from .findings import strength_output
from .significance import has_own_test

_PROGRAM = 400e6  # Python, the libraries and the report
_BLOCKS, _BLOCK_COPIES = 600e6, 6  # Samples on their way through the filters
# The solver takes as many windows as fit in these bytes, but never fewer than that.
_SOLVER, _SOLVER_WINDOWS, _SOLVER_COPIES = 700e6, 64, 48
_TEST_COPIES = 5  # The p-values, the edges that pass, and their correction
_SURROGATE_COPIES = 3  # The analytic signals, which are complex, and a shifted part
# Of a result's size in memory, what its file takes at the least
_SPARSE_SHARE, _DENSE_SHARE = 0.01, 0.9
_SPARE = 0.5  # Of the memory, the share that a suggested part takes


class Need(NamedTuple):
    """Bytes of memory for one process, and of disk for all of the period."""

    memory: float
    disk: float


def check_room(
    settings: Settings,
    folder: Path | None,
    raw: mne.io.BaseRaw,
    n_nodes: int,
    *,
    memory: float | None = None,
) -> Need:
    """Raise unless the analysis of ``raw`` fits, and give what it needs.

    ``folder`` is None where the disk is not to be checked.
    """
    signals = to_signals(raw, "all", None, None, reject_by_annotation=True)
    clean = sum(span.n_samples for span in clean_stretches(signals, signals.gaps))
    seconds, sfreq = clean / signals.sfreq, settings.resample or signals.sfreq
    at_once = min(seconds, settings.split or math.inf)
    need = Need(
        _memory(settings, n_nodes, at_once, sfreq), _disk(settings, n_nodes, seconds)
    )
    memory = memory_limit() if memory is None else memory
    if need.memory > memory:
        fitting = (
            length
            for length in (3600, 1800, 600, 300, 120, 60)
            if settings.duration and settings.duration <= length < at_once
            if _memory(settings, n_nodes, length, sfreq) < _SPARE * memory
        )
        remedy = "Use longer windows, fewer bands or fewer channels"
        if length := next(fitting, None):
            remedy = f"Analyse it in parts with --split {length}"
        elif settings.duration:
            remedy += ", or short parts with --split"
        raise ValueError(
            f"{at_once:.0f} s of {n_nodes} nodes need about {sizeof_fmt(need.memory)} "
            f"of memory, and there are {sizeof_fmt(memory)}. {remedy}."
        )
    if folder is not None:
        check_disk(folder, need.disk, settings)
    return need


def check_disk(folder: Path, size: float, settings: Settings) -> None:
    """Raise unless ``size`` more bytes fit in ``folder``, which need not exist yet."""
    existing = next(p for p in (folder, *folder.absolute().parents) if p.exists())
    if size <= (free := shutil.disk_usage(existing).free):
        return
    hint = "" if settings.split else " With --split, a full disk loses only one part."
    raise OSError(
        f"The results need {sizeof_fmt(size)} or more, and the disk of {folder} has "
        f"{sizeof_fmt(free)} free. Make room, choose another folder, or use longer "
        f"windows or a shorter period.{hint}"
    )


def _n_windows(settings: Settings, seconds: float) -> int:
    if settings.duration is None:
        return 1
    return math.ceil(seconds / (settings.duration - (settings.overlap or 0.0)))


def _result(settings: Settings, n_nodes: int, seconds: float) -> int:
    n_bands = len(settings.bands) or 1
    return result_bytes(n_bands * _n_windows(settings, seconds), n_nodes)


def _memory(settings: Settings, n_nodes: int, seconds: float, sfreq: float) -> float:
    n_results = 2 if strength_output(settings) else 1
    samples = 8 * n_nodes * seconds * sfreq
    work = min(_BLOCKS, _BLOCK_COPIES * samples)
    if "smoothness" in own_options(settings.measure):
        window = _SOLVER_COPIES * result_bytes(1, n_nodes)
        block = max(_SOLVER, _SOLVER_WINDOWS * window)
        work += min(block, _n_windows(settings, seconds) * window)
    if settings.significant is not None:
        n_results += _TEST_COPIES
        if not has_own_test(settings):
            work += _SURROGATE_COPIES * samples
    return _PROGRAM + work + n_results * _result(settings, n_nodes, seconds)


def _disk(settings: Settings, n_nodes: int, seconds: float) -> float:
    options = {name: o.default for name, o in own_options(settings.measure).items()}
    options |= settings.options
    # Lags and counts of segments take few values, so they shrink as zeros do.
    shrinks = options.get("output") in ("lag", "occurrence") or (
        options.get("sparsity", 0) != 0 and options.get("output") != "pvalue"
    )
    share = _SPARSE_SHARE if shrinks else _DENSE_SHARE
    return share * _result(settings, n_nodes, seconds)
