"""Inverse methods and measures, side by side against the intracranial network."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import mne
import numpy as np
import pandas as pd
from mne.minimum_norm import (
    apply_inverse_epochs,
    make_inverse_operator,
    prepare_inverse_operator,
)

from ..._adapters.input import sensors
from ..._checks import check_choice, check_count, check_number
from ..._logging import logger, warn
from ..._nodes.estimates import LINEAR_METHODS, root_mean_square
from ..._nodes.positions import read_positions
from ..._types import (
    AnyConnectivity,
    LinearMethod,
    NodePositions,
    Seed,
    SurfaceLabels,
    Verbose,
)
from ...measures import (
    cross_correlation,
    granger_causality,
    phase_locking_value,
    phase_transfer_entropy,
)
from ...source import (
    apply_inverse_labels,
    apply_mem,
    extract_labels,
    find_active_regions,
)
from ...stats import keep_significant, surrogate_test
from .concordance import concordance
from .distinct_regions import find_distinct_regions

Method: TypeAlias = Literal[LinearMethod, "MEM"]
_MEASURES = {
    "spikes": ("cross_correlation", "granger_causality"),
    "oscillations": ("phase_locking_value", "phase_transfer_entropy"),
}
_LAMBDA2 = 1 / 9
_MAX_LAG = 0.15  # s
_FEWEST_SURROGATES = 20  # for p < 0.05
# With 12 phase bins, the transfer entropy of a few short events does not beat chance.
_N_BINS = {"keep": 12, "remove": 6}
_MOST_KEPT = 2**27  # source values (1 GB), beyond which MEM is solved twice instead


class InverseComparison(NamedTuple):
    """The result of `compare_inverses`. The dictionaries have a method "iEEG" too.

    Attributes
    ----------
    table : pandas.DataFrame
        The summary of `concordance`, with a row for each ``(method, measure)``.
    networks : dict
        The connectivity object for each ``(method, measure)``. With
        ``zero_lag="remove"``, the edges that do not beat chance are zero.
    signals : dict
        The nodes' filtered Epochs, with their positions, for each
        ``(method, "spikes")`` and ``(method, "oscillations")``.
    lags : dict
        The lags between those nodes, under the same keys.
    """

    table: pd.DataFrame
    networks: dict[tuple[str, str], AnyConnectivity]
    signals: dict[tuple[str, str], mne.BaseEpochs]
    lags: dict[tuple[str, str], AnyConnectivity]


@mne.verbose
def compare_inverses(
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    spikes: tuple[mne.BaseEpochs, mne.BaseEpochs] | None = None,
    oscillations: tuple[mne.BaseEpochs, mne.BaseEpochs] | None = None,
    methods: Method | Sequence[Method] = ("MNE", "dSPM", "sLORETA", "MEM"),
    spike_band: tuple[float, float] = (10.0, 45.0),
    oscillation_band: tuple[float, float] = (15.0, 45.0),
    tmin: float | None = None,
    tmax: float | None = None,
    labels: SurfaceLabels | None = None,
    n_regions: int = 20,
    peak_threshold: float = 0.25,
    ieeg_positions: NodePositions | None = None,
    radius: float = 0.02,
    threshold: float = 0.5,
    min_length: float = 0.02,
    onset_zone: Sequence[str] = (),
    zero_lag: Literal["keep", "remove"] = "keep",
    n_surrogates: int = 20,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> InverseComparison:
    """Compare inverse methods and measures by their concordance with the iEEG.

    The epochs are filtered, each method finds its own active regions, and their network
    is confronted with that of the contacts: by cross-correlation and Granger causality
    for spikes, by phase locking and phase transfer entropy for oscillations. Delays are
    lags of the cross-correlation. Granger causality alone is computed on the regions'
    unfiltered signals, since a band-pass filter invalidates it.

    With a real head, pass ``zero_lag="remove"``. Otherwise most of the MEG's nodes can
    be noise and leakage.

    Parameters
    ----------
    forward : Forward
        A free-orientation forward model on a cortical surface, which depth weighting
        needs. Sources are then taken along its normals.
    noise_cov : Covariance
        The MEG's noise covariance. It is used as it is for both bands.
    spikes, oscillations : tuple of Epochs | None
        The MEG and the iEEG around each kind of event; at least one kind. The two need
        be neither simultaneous nor sampled alike.
    methods : list of str
        Among ``"MNE"``, ``"dSPM"``, ``"sLORETA"``, ``"eLORETA"`` and ``"MEM"``.
    spike_band, oscillation_band : tuple of float
        The pass bands in Hz.
    tmin, tmax : float | None
        The part of the epochs that holds the event, in seconds; cut after filtering.
    labels : list of Label | None
        Regions to use for all methods, such as an atlas. None finds active regions.
    n_regions : int
        The most active regions in each hemisphere.
    peak_threshold : float
        The ``threshold`` of :func:`mne_rpplv.source.find_active_regions`. MEM gets its
        square, since its maps have about the square of a linear map's contrast. At
        least two regions are always kept.
    ieeg_positions : Info | DigMontage | None
        The contacts' positions, in MRI coordinates or in the head coordinates of the
        MEG. None takes those of the iEEG epochs. For bipolar epochs, give those of the
        single contacts if ``onset_zone`` names these.
    radius, threshold, min_length : float
        As in `concordance`.
    onset_zone : list of str
        The contacts of the seizure onset zone.
    zero_lag : "keep" | "remove"
        ``"keep"`` follows the paper. ``"remove"`` counts only the links that have a
        delay and beat chance, in both the MEG and the iEEG, and only the active regions
        that are neither noise nor leakage. See the Notes.
    n_surrogates : int
        The number of surrogates that ``"remove"`` tests each network against, at least
        20. They take most of the time. With more, weak links depend less on ``rng``.
    rng : int | Generator | None
        The seed or generator of the surrogates.
    n_jobs : int | None
        The number of threads.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    result : InverseComparison
        The ``table``, and the networks behind it.

    See Also
    --------
    concordance : Compare one MEG network with one intracranial network.
    mne_rpplv.source.find_active_regions : How each method's regions are found.

    Notes
    -----
    ``zero_lag="remove"`` changes three steps.

    1. A linear method's regions are the peaks of the power above the noise. A peak is
       kept if the part of that power which stronger peaks do not explain at zero lag
       exceeds ``peak_threshold ** 2`` of the strongest. MEM's regions and given
       ``labels`` stay as they are.
    2. Each measure, and the lags, are computed with ``zero_lag="remove"``. Phase
       transfer entropy takes 6 bins in place of 12, which need fewer events.
    3. Each network keeps the edges that pass :func:`~mne_rpplv.stats.surrogate_test`
       at a family-wise error of 0.05, before ``threshold`` is applied. The surrogates
       shift each node in time within each epoch. Shuffling the epochs would keep a
       spike's links, since every epoch has the spike at the same time.

    If either network is left with no link, there is a warning and the
    ``concordant_share`` is 0, so that a mean over patients counts it as a failure.
    Granger causality and phase transfer entropy can still link two regions that hear
    the same source, so confirm their links with the other two measures.

    References
    ----------
    ElBehy I, Hadriche A, Maalej R, Jmail N (2024). Comparison between different source
    localization and connectivity metrics of spiky and oscillatory MEG activities.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> result = rp.clinical.compare_inverses(
    ...     sim.forward, sim.noise_cov, oscillations=sim.gamma, methods=["dSPM"]
    ... )
    >>> result.table.index.tolist()
    [('dSPM', 'phase_locking_value'), ('dSPM', 'phase_transfer_entropy')]
    >>> bool(result.table["concordant_share"].max() > 0.5)
    True
    """
    methods = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    for choice in [*methods] if methods else [""]:
        check_choice("methods", choice, (*LINEAR_METHODS, "MEM"))
    check_choice("zero_lag", zero_lag, ("keep", "remove"))
    check_count("n_surrogates", n_surrogates, at_least=_FEWEST_SURROGATES)
    check_number("peak_threshold", peak_threshold, at_least=0, at_most=1)
    if spikes is None and oscillations is None:
        raise ValueError("Pass spikes, oscillations or both, each as (meg, ieeg).")
    events = {
        kind: _prepare(kind, pair, band, tmin, tmax)
        for kind, pair, band in [
            ("spikes", spikes, spike_band),
            ("oscillations", oscillations, oscillation_band),
        ]
        if pair is not None
    }
    find = partial(_find_regions, forward, labels, n_regions)
    # One seed for all, so that a network does not depend on which others are asked for.
    seed = int(np.random.default_rng(rng).integers(2**63))
    settings = _Settings(zero_lag, n_surrogates, seed, n_jobs)
    result, rows = InverseComparison(pd.DataFrame(), {}, {}, {}), {}
    for kind, (meg, ieeg) in events.items():
        names = sensors.usable_channels(meg.filtered.info, forward, noise_cov)
        contacts = ieeg.filtered if ieeg_positions is None else ieeg_positions
        trans = forward["mri_head_t"]
        read_positions(contacts).to_frame("head", trans)  # to fail before the long part
        _add_networks(result, "iEEG", kind, ieeg, settings)
        if methods != ["MEM"]:
            info = meg.filtered[0].pick(names).info
            inverse = make_inverse_operator(
                info, forward, noise_cov, fixed=True, verbose=False
            )
        for method in methods:
            logger.info(f"Networks of the {kind} with {method}")
            if method == "MEM":
                find_regions = partial(find, peak_threshold**2)
                signals = _mem_signals(meg, forward, noise_cov, find_regions, n_jobs)
            else:
                noise = noise_cov if zero_lag == "remove" and labels is None else None
                signals = _linear_signals(
                    meg, inverse, method, find, peak_threshold, noise
                )
            _add_networks(result, method, kind, signals, settings)
            for measure in _MEASURES[kind]:
                rows[method, measure] = concordance(
                    result.networks[method, measure],
                    result.networks["iEEG", measure],
                    signals.filtered,
                    contacts,
                    trans=trans,
                    radius=radius,
                    threshold=threshold,
                    min_length=min_length,
                    onset_zone=onset_zone,
                    meg_lags=result.lags[method, kind],
                    ieeg_lags=result.lags["iEEG", kind],
                ).summary
    if zero_lag == "remove":
        _fail_empty_networks(rows)
    index = pd.MultiIndex.from_tuples(rows, names=["method", "measure"])
    table = pd.DataFrame(list(rows.values()), index)
    return result._replace(table=table.loc[methods])


class _Versions(NamedTuple):
    """The same epochs in the band and, if Granger causality needs them, unfiltered."""

    filtered: Any
    unfiltered: Any


class _Settings(NamedTuple):
    """How every network is computed and tested."""

    zero_lag: Literal["keep", "remove"]
    n_surrogates: int
    seed: int
    n_jobs: int | None


def _prepare(
    kind: str,
    pair: Any,
    band: tuple[float, float],
    tmin: float | None,
    tmax: float | None,
) -> list[_Versions]:
    if not (
        isinstance(pair, tuple | list)
        and len(pair) == 2
        and all(isinstance(epochs, mne.BaseEpochs) for epochs in pair)
    ):
        raise TypeError(f"{kind} must be two Epochs: (meg, ieeg).")
    low, high = band
    if not 0 < low < high:
        raise ValueError(f"The band of the {kind} must be (low, high), got {band}.")
    versions = []
    for epochs in map(sensors.load, pair):
        # A Butterworth filter, since a FIR one would be longer than an event's epoch.
        filtered = epochs.copy().filter(low, high, method="iir", verbose=False)
        unfiltered = None
        if kind == "spikes":
            unfiltered = epochs.copy().crop(tmin, tmax, verbose=False)
        versions.append(_Versions(filtered.crop(tmin, tmax, verbose=False), unfiltered))
    return versions


def _add_networks(
    result: InverseComparison,
    method: str,
    kind: str,
    signals: _Versions,
    settings: _Settings,
) -> None:
    filtered = result.signals[method, kind] = signals.filtered
    max_lag = min(_MAX_LAG, (filtered.times[-1] - filtered.times[0]) / 2)
    result.lags[method, kind] = cross_correlation(
        filtered,
        max_lag=max_lag,
        output="lag",
        zero_lag=settings.zero_lag,
        n_jobs=settings.n_jobs,
    )
    network = partial(_network, settings)
    if kind == "spikes":
        peak = network(cross_correlation, filtered, max_lag=max_lag)
        with warnings.catch_warnings():
            # No autoregression whitens a spike, and the F test is not used here.
            warnings.filterwarnings("ignore", "The residuals of .* are not white")
            networks = peak, network(granger_causality, signals.unfiltered)
    else:
        options = {"bias_correction": True, "n_bins": _N_BINS[settings.zero_lag]}
        networks = (
            network(phase_locking_value, filtered),
            network(phase_transfer_entropy, filtered, **options),
        )
    for measure, con in zip(_MEASURES[kind], networks, strict=True):
        result.networks[method, measure] = con


def _network(
    settings: _Settings,
    measure: Callable[..., AnyConnectivity],
    epochs: mne.BaseEpochs,
    **options: Any,
) -> AnyConnectivity:
    options |= {"zero_lag": settings.zero_lag, "n_jobs": settings.n_jobs}
    con = measure(epochs, **options)
    if settings.zero_lag == "keep":
        return con
    if measure is granger_causality:  # The search for the order is the costly part.
        options["order"] = con.attrs["order"]
    pvalues = surrogate_test(
        measure,
        epochs,
        n_surrogates=settings.n_surrogates,
        correction="max",
        surrogate="time_shift",
        rng=settings.seed,
        **options,
    )
    return keep_significant(con, pvalues)


def _fail_empty_networks(rows: dict[tuple[str, str], dict[str, Any]]) -> None:
    """Give a share of 0 where there is no link: a mean would pass over NaN."""
    for (method, measure), summary in rows.items():
        sides = {"meg_links": "MEG", "ieeg_links": "iEEG"}
        if empty := [name for key, name in sides.items() if not summary[key]]:
            summary["concordant_share"] = 0.0
            warn(
                f"With {method} and {measure}, no link of the {' or the '.join(empty)} "
                "beats chance and is at least min_length long, so concordant_share is "
                "0. Use more epochs, or check that tmin, tmax and the band hold the "
                "event."
            )


def _find_regions(
    forward: Any, labels: Any, n_regions: int, threshold: float, stcs: Iterable[Any]
) -> Any:
    if labels is not None:
        return labels
    activity = root_mean_square(stcs, forward["src"])
    find = partial(find_active_regions, activity, forward["src"], n_regions=n_regions)
    strong = find(threshold=threshold)
    return strong if len(strong) > 1 else find()[:2]  # A network needs two nodes.


def _linear_signals(
    meg: _Versions,
    inverse: Any,
    method: LinearMethod,
    find: Callable[..., Any],
    threshold: float,
    noise_cov: mne.Covariance | None,
) -> _Versions:
    """Given ``noise_cov``, leave out the regions that are noise or leakage."""
    with mne.use_log_level("warning"):  # MNE logs a line for each epoch.
        inverse = prepare_inverse_operator(inverse, 1, _LAMBDA2, method)
        model = inverse, _LAMBDA2, method
        if noise_cov is None:
            options = {"prepared": True, "return_generator": True}
            stcs = apply_inverse_epochs(meg.filtered, *model, **options)
            labels = find(threshold, stcs)
        else:
            labels = find_distinct_regions(
                meg.filtered, noise_cov, *model, find, threshold**2
            )
    apply = partial(
        apply_inverse_labels, inverse_operator=inverse, labels=labels, prepared=True
    )
    return _Versions(*(e if e is None else apply(e, method=method) for e in meg))


def _mem_signals(
    meg: _Versions,
    forward: Any,
    noise_cov: Any,
    find_regions: Callable[..., Any],
    n_jobs: int | None,
) -> _Versions:
    solve = partial(apply_mem, forward=forward, noise_cov=noise_cov, n_jobs=n_jobs)
    filtered, unfiltered = meg
    is_kept = len(filtered) * len(filtered.times) * forward["nsource"] <= _MOST_KEPT
    stcs = solve(filtered, return_generator=not is_kept)
    extract = partial(extract_labels, labels=find_regions(stcs), src=forward["src"])
    stcs = stcs if is_kept else solve(filtered, return_generator=True)
    if unfiltered is not None:
        unfiltered = extract(solve(unfiltered, return_generator=True), like=unfiltered)
    return _Versions(extract(stcs, like=filtered), unfiltered)
