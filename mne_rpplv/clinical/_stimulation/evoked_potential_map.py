"""Directed maps of the potentials that single electrical pulses evoke."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import mne
import numpy as np
import pandas as pd
from mne_connectivity import Connectivity
from numpy.typing import NDArray

from ..._adapters import make_connectivity
from ..._adapters.input.picks import pick_channels
from ..._adapters.output_option import list_outputs
from ..._checks import check_choice, check_number, list_names
from ..._logging import logger, warn
from ..._types import Picks, Verbose
from ...kernels._response_peaks import average_z_scores, first_peak, has_early_artefact
from .sites import Site
from .trials import Timing, plan_trial, read_trials

Output: TypeAlias = Literal["amplitude", "latency"]
BySite: TypeAlias = Literal["table", "traces"]
_SIGNS = {"both": (1, -1), "positive": (1,), "negative": (-1,)}
_OUTPUTS = ("amplitude", "latency", "table", "traces")
_FEWEST_TRIALS = 3
_SPOILT_SHARE = 0.05  # Of the baselines; chance spoils fewer.


@overload
def evoked_potential_map(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = ...,
    window: tuple[float, float] = ...,
    threshold: float = ...,
    polarity: Literal["both", "positive", "negative"] = ...,
    output: Output = ...,
    sites: Mapping[str, str | Sequence[str]] | None = ...,
    picks: Picks = ...,
    reject_by_annotation: bool = ...,
    verbose: Verbose = ...,
) -> Connectivity: ...
@overload
def evoked_potential_map(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = ...,
    window: tuple[float, float] = ...,
    threshold: float = ...,
    polarity: Literal["both", "positive", "negative"] = ...,
    output: Sequence[Output],
    sites: Mapping[str, str | Sequence[str]] | None = ...,
    picks: Picks = ...,
    reject_by_annotation: bool = ...,
    verbose: Verbose = ...,
) -> list[Connectivity]: ...
@overload
def evoked_potential_map(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = ...,
    window: tuple[float, float] = ...,
    threshold: float = ...,
    polarity: Literal["both", "positive", "negative"] = ...,
    output: BySite | Sequence[Output | BySite],
    sites: Mapping[str, str | Sequence[str]] | None = ...,
    picks: Picks = ...,
    reject_by_annotation: bool = ...,
    verbose: Verbose = ...,
) -> Any: ...
def evoked_potential_map(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = (-0.02, 0.0),
    window: tuple[float, float] = (0.01, 0.1),
    threshold: float = 3.0,
    polarity: Literal["both", "positive", "negative"] = "both",
    output: Output | BySite | Sequence[Output | BySite] = "amplitude",
    sites: Mapping[str, str | Sequence[str]] | None = None,
    picks: Picks = None,
    reject_by_annotation: bool = True,
    verbose: Verbose = None,
) -> Connectivity | pd.DataFrame | dict[str, mne.Evoked] | list[Any]:
    """Map which contacts respond to single-pulse stimulation of which.

    Each trial is z-scored by its baseline, and the trials of a site are averaged. The
    response is the first peak in ``window`` that exceeds ``threshold``.

    Parameters
    ----------
    inst : Raw | Epochs
        A Raw with one annotation for each pulse, or Epochs with the pulse at time 0.
        The annotation or event is named for the stimulated contact (``"ROC1"``) or pair
        (``"ROC1-ROC2"``, ``"Stim ROC1-2 5mA"``). Others are ignored.
    baseline : tuple of float
        Start and end in seconds from the pulse; the end is not included. The default
        is that of Tavildar et al. It needs a sampling rate of 250 Hz or more, and a
        longer one such as ``(-0.5, -0.02)`` gives a steadier scale. After a filter or
        resampling it must end before the artefact's ringing starts.
    window : tuple of float
        Where a peak may lie, in seconds from the pulse. Start it after the artefact.
    threshold : float
        The height that a peak must exceed, in standard deviations of the baseline. So
        that it recurs across trials, it must also exceed as many standard errors.
    polarity : "both" | "positive" | "negative"
        The sign of the peaks that count.
    output : "amplitude" | "latency" | "table" | "traces" | list of these
        The peak's absolute z-score, or its time in seconds. ``"table"`` gives both in
        a DataFrame, with one row for each site and channel. ``"traces"`` gives each
        site's mean z-scores, as a dict of Evoked. A list gives a list of results.
    sites : dict | None
        For annotations or events with other names: the stimulated channel or channels
        of each. Only those listed are then used.
    picks : str | array-like | slice | None
        Channels by name, type or index. ``None`` takes the good data channels.
    reject_by_annotation : bool
        Whether to leave out the trials that touch a join, an ``artefact`` annotation
        or, in a Raw, a BAD one. There, a mark that names channels costs only those.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`.

    Returns
    -------
    con : Connectivity
        ``con.get_data("dense")[i, j]`` is the response at j to stimulation of i. With
        no response the amplitude is 0 and the latency NaN. What was not measured is
        NaN: contacts while they are stimulated, the rows of those that never were, and
        channels with no peak whose window or baseline an artefact fills.
        Both contacts of a pair get its responses, averaged over a contact's pairs.

    See Also
    --------
    read_stimulation_events : Read the pulses from a table.
    mne_rpplv.simulation.simulate_stimulation : A recording with known responses.

    References
    ----------
    Tavildar, Mogen, Zanos, Seeman, Perlmutter, Fetz and Ashrafi (2019). Inferring
    cortical connectivity from ECoG signals using graph signal processing. IEEE Access
    7, 109349-109362.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_stimulation(n_contacts=5, rng=0)
    >>> con = rp.clinical.evoked_potential_map(raw, baseline=(-0.2, -0.02))
    >>> is_linked = truth.get_data("dense") > 0
    >>> bool((con.get_data("dense")[is_linked] > 3).all())  # Every link responds.
    True
    """
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        raise TypeError(f"inst must be Raw or Epochs, got {type(inst).__name__}.")
    outputs = list_outputs(output, _OUTPUTS)
    check_choice("polarity", polarity, _SIGNS)
    threshold = check_number("threshold", threshold, at_least=0)
    timing = plan_trial(baseline, window, inst.info["sfreq"])
    with mne.use_log_level(logger.level if verbose is None else verbose):
        names = [inst.ch_names[index] for index in pick_channels(inst.info, picks)]
        by_site = read_trials(inst, names, sites, timing, reject_by_annotation)
        responses = {
            site: _find_responses(trials, timing, threshold, polarity)
            for site, trials in by_site
        }
        _warn_of_doubts(responses, names)
        n_pulses = sum(response.n_trials for response in responses.values())
        logger.info(f"Mapped {n_pulses} pulses at {len(responses)} sites.")
    maps = _assemble(responses, names)

    def make(name: str) -> Any:
        if name == "table":
            return _table(responses, names)
        if name == "traces":
            return _traces(responses, names, timing)
        return make_connectivity(
            maps[_OUTPUTS.index(name)],
            names,
            method="evoked_potential_map",
            directed=True,
            output=name,
            baseline=list(map(float, baseline)),
            window=list(map(float, window)),
            threshold=threshold,
            polarity=polarity,
            sfreq=timing.sfreq,
            n_epochs_used=n_pulses,
        )

    results = list(map(make, outputs))
    return results[0] if isinstance(output, str) else results


class _Responses(NamedTuple):
    """What the pulses at one site evoke in each channel."""

    peaks: NDArray[np.float64]  # Amplitude and latency, shape (2, n_nodes)
    is_unreadable: NDArray[np.bool_]
    is_spoilt: NDArray[np.bool_]  # The artefact reaches into the baseline.
    n_trials: int
    n_finite: NDArray[np.intp]  # The trials that are left to each channel
    traces: NDArray[np.float64]  # Mean z-scores, shape (n_nodes, n_times)


def _find_responses(
    trials: NDArray[np.float64], timing: Timing, threshold: float, polarity: str
) -> _Responses:
    traces, t_values = average_z_scores(trials, timing.baseline)
    is_unreadable = np.isnan(traces[:, 0])  # A trial counts whole or not at all.
    is_spoilt = has_early_artefact(trials[..., timing.baseline])
    is_beyond = (np.abs(traces) > threshold) & (np.abs(t_values) > threshold)
    is_hidden = is_spoilt | is_beyond[:, timing.window].all(axis=1)
    peaks = np.full((2, len(traces)), np.nan)
    for node in np.flatnonzero(~is_unreadable):
        trace, signs = traces[node], _SIGNS[polarity]
        at = first_peak(trace, timing.window, is_beyond[node], threshold / 2, signs)
        if at is not None:
            peaks[:, node] = abs(trace[at]), (at - timing.n_before) / timing.sfreq
        elif not is_hidden[node]:
            peaks[0, node] = 0.0
    n_finite = np.isfinite(trials).all(axis=-1).sum(axis=0)
    return _Responses(peaks, is_unreadable, is_spoilt, len(trials), n_finite, traces)


def _warn_of_doubts(responses: dict[Site, _Responses], names: list[str]) -> None:
    is_seen = np.array([~np.isin(names, list(site.blinded)) for site in responses])
    _, is_unreadable, is_spoilt, _, n_finite, _ = zip(*responses.values(), strict=True)
    if unreadable := np.compress((is_seen & is_unreadable).any(axis=0), names).tolist():
        warn(
            f"Some responses at {list_names(unreadable)} are missing: the baseline is "
            "flat, or the data NaN or marked as bad, in every trial of a site. Add "
            'such a channel to info["bads"].'
        )
    if (n_spoilt := np.sum(is_seen & is_spoilt)) > _SPOILT_SHARE * is_seen.sum():
        warn(
            f"The artefact reaches into the baseline for {n_spoilt} of {is_seen.sum()} "
            "responses, which are too small or missing. Filtering, resampling and late "
            "markers cause that. End it earlier, such as baseline=(-0.2, -0.05), and "
            "start `window` after a filter's ringing."
        )
    has_few = is_seen & np.isin(n_finite, range(1, _FEWEST_TRIALS))
    if few := [*map(str, compress(responses, map(any, has_few)))]:
        warn(
            f"There are fewer than {_FEWEST_TRIALS} trials at {list_names(few)}, so "
            "ongoing activity may pass for a response. Annotate every single pulse, or "
            "use a long baseline and a higher threshold."
        )


def _table(responses: dict[Site, _Responses], names: list[str]) -> pd.DataFrame:
    """List each site's peaks, without the channels that it blinds."""
    tables = []
    for site, response in responses.items():
        columns = {"site": str(site), "channel": names}
        peaks = dict(zip(_OUTPUTS, response.peaks, strict=False))
        table = pd.DataFrame({**columns, **peaks, "n_trials": response.n_finite})
        tables.append(table[~table["channel"].isin(site.blinded)])
    return pd.concat(tables, ignore_index=True)


def _traces(
    responses: dict[Site, _Responses], names: list[str], timing: Timing
) -> dict[str, mne.Evoked]:
    info = mne.create_info(names, timing.sfreq, "misc")
    return {
        str(site): mne.EvokedArray(
            np.where(np.isin(names, list(site.blinded))[:, None], np.nan, each.traces),
            info,
            tmin=-timing.n_before / timing.sfreq,
            comment=str(site),
            nave=each.n_trials,
            verbose="error",
        )
        for site, each in responses.items()
    }


def _assemble(
    responses: dict[Site, _Responses], names: list[str]
) -> NDArray[np.float64]:
    """Average the sites of each contact: shape (2, n_nodes, n_nodes)."""
    sums, counts = np.zeros((2, 2, len(names), len(names)))
    for site, response in responses.items():
        peaks = response.peaks[:, None]
        is_known = ~np.isin(names, list(site.blinded)) & ~np.isnan(peaks)
        rows = np.isin(names, list(site.sources))
        sums[:, rows] += np.where(is_known, peaks, 0.0)
        counts[:, rows] += is_known
    return sums / np.where(counts, counts, np.nan)
