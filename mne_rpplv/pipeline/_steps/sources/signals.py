"""The inverse, the regions that are most active, and the signals of regions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import mne
import numpy as np
from mne.minimum_norm import (
    apply_inverse,
    make_inverse_operator,
    prepare_inverse_operator,
)
from numpy.typing import NDArray

from .... import source
from ...._adapters.input.containers import to_signals
from ...._adapters.input.formats.marks import list_marks, set_marks
from ...._adapters.input.signals import Span
from ...._adapters.quality.gaps import clean_stretches
from ...._logging import logger
from ...._nodes.estimates import root_mean_square
from ..._settings import Settings
from ..preprocessing import Recording
from .head_model import HeadModel
from .sensors import with_sensor_info

LAMBDA2 = 1 / 9
_PEAK_THRESHOLD = 0.25  # As in clinical.compare_inverses
_BLOCK_SECONDS = 60
_MEM_SECONDS = 30  # Of a continuous recording, so many are searched for its regions.


def to_sources(
    recording: Recording,
    recorded: mne.Info,
    settings: Settings,
    model: HeadModel,
    n_jobs: int | None,
) -> Recording:
    """Put the signals of regions in the place of the sensors."""
    data = with_sensor_info(recording.data, recorded, model.noise_cov)
    logger.info(f"Estimating sources from {len(data.ch_names)} sensors.")
    with mne.use_log_level("warning"):
        if settings.inverse == "MEM":
            signals = _by_mem(data, settings, model, n_jobs)
        else:
            signals = _by_linear_inverse(data, settings, model)
    logger.info(f"The nodes are {len(signals.ch_names)} regions.")
    recording = replace(
        recording,
        coord_frame="head",
        identifiers=[*recording.identifiers, *model.identifiers],
        n_sensors=len(data.ch_names),
    )
    if recording.epochs is None:
        return replace(recording, raw=signals)
    return replace(recording, epochs=signals)


def _by_linear_inverse(data: Any, settings: Settings, model: HeadModel) -> Any:
    forward, method = model.forward, settings.inverse
    options: dict[str, Any] = {"fixed": forward["src"].kind == "surface"}
    if mne.forward.is_fixed_orient(forward):  # It has lost what depth weights need.
        options = {"fixed": True, "depth": None}
    inverse = make_inverse_operator(data.info, forward, model.noise_cov, **options)
    inverse = prepare_inverse_operator(inverse, 1, LAMBDA2, method)
    labels = model.atlas
    if labels is None:
        # A root of the sensors' covariance gives each source the power that all the
        # samples would, in as many columns as there are sensors.
        length = round(_BLOCK_SECONDS * data.info["sfreq"])
        products = sum(part @ part.T for _, part in _in_band(data, settings, length))
        scale = np.sqrt(np.diag(products))  # Tesla and volts differ too much for eigh.
        powers, patterns = np.linalg.eigh(products / np.outer(scale, scale))
        root = scale[:, None] * patterns * np.sqrt(powers.clip(0))
        stc = apply_inverse(
            mne.EvokedArray(root, data.info), inverse, LAMBDA2, method, prepared=True
        )
        labels = _active_regions([stc], inverse["src"], settings, _PEAK_THRESHOLD)
    return source.apply_inverse_labels(
        data, inverse, labels, method=method, allow_empty=True, prepared=True
    )


def _by_mem(data: Any, settings: Settings, model: HeadModel, n_jobs: int | None) -> Any:
    """MEM is not linear, so it must not see an offset or what is outside the bands."""
    is_raw = isinstance(data, mne.io.BaseRaw)
    n_times = data.n_times if is_raw else len(data.times)
    samples = np.zeros((1 if is_raw else len(data), len(data.ch_names), n_times))
    spans = []
    for span, part in _in_band(data, settings, n_times):
        samples[span.epoch, :, span.start : span.stop] = part
        spans.append(span)
    if is_raw:
        marks = list_marks(data.annotations)
        data = set_marks(mne.io.RawArray(samples[0], data.info, data.first_samp), marks)
        searched = _some_seconds(samples[0], spans, data.info)
    else:
        searched = data = mne.EpochsArray(
            samples, data.info, data.events, data.tmin, proj=False
        )
    solver = {"forward": model.forward, "noise_cov": model.noise_cov, "n_jobs": n_jobs}
    labels = model.atlas
    if labels is None:
        stcs = source.apply_mem(searched, return_generator=True, **solver)
        # MEM's amplitudes grow about as the square of a linear estimate's.
        labels = _active_regions(
            stcs, model.forward["src"], settings, _PEAK_THRESHOLD**2
        )
    return source.apply_mem_labels(data, labels=labels, allow_empty=True, **solver)


def _in_band(
    data: Any, settings: Settings, length: int
) -> Iterator[tuple[Span, NDArray[np.float64]]]:
    """Yield the clean samples in blocks, without their mean and within the bands."""
    signals = to_signals(data, "all", None, None, reject_by_annotation=True)
    low = min((fmin for fmin, _ in settings.bands), default=0.0) or None
    high = max((fmax for _, fmax in settings.bands), default=None)
    if high is not None and high >= signals.sfreq / 2:
        raise ValueError(
            f"The band reaches {high:g} Hz, but data sampled at {signals.sfreq:g} Hz "
            f"holds nothing from {signals.sfreq / 2:g} Hz up. Lower the band."
        )
    for stretch in clean_stretches(signals, signals.gaps):
        for span in stretch.blocks(length):
            part = signals.read(span)
            part = part - part.mean(axis=1, keepdims=True)
            if settings.bands and span.n_samples > 1:
                # A Butterworth filter, since a FIR one may be longer than an epoch.
                part = mne.filter.filter_data(
                    part, signals.sfreq, low, high, method="iir"
                )
            yield span, part


def _some_seconds(
    samples: NDArray[np.float64], clean: list[Span], info: mne.Info
) -> mne.BaseEpochs:
    """Take clean seconds, spread evenly over a recording."""
    length = min(round(info["sfreq"]), max(span.n_samples for span in clean))
    starts = [at for _, a, b in clean for at in range(a, b + 1 - length, length)]
    starts = starts[:: -(-len(starts) // _MEM_SECONDS)]
    return mne.EpochsArray(
        [samples[:, at : at + length] for at in starts], info, proj=False
    )


def _active_regions(
    stcs: Iterable[Any], src: mne.SourceSpaces, settings: Settings, threshold: float
) -> list[mne.Label]:
    """Take the ``n_regions`` strongest peaks, or else those that stand out."""
    activity = root_mean_square(stcs, src)
    if settings.n_regions is None:
        strong = source.find_active_regions(activity, src, threshold=threshold)
        if len(strong) > 1:
            return strong
    count = settings.n_regions or 2  # A network needs two nodes.
    return source.find_active_regions(activity, src, n_regions=count)[:count]
