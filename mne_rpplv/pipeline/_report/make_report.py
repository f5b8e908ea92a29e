"""The report of a result that was computed in a script."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from ... import stats, viz
from ..._adapters.results.write import settings_of
from ..._catalog.edges import read_edges
from ..._catalog.records import describe_values
from ..._checks import check_count, check_number, list_names
from ..._nodes.positions import read_positions
from ..._types import AnyConnectivity, NodePositions, Recording
from ..._version import __version__
from .._notes import collected_warnings
from .._steps.findings import add_ranks, add_states, warn_if_stateless
from . import from_script
from .axes import describe_pooling, split_bands
from .contents import Contents
from .sections import build

# The arguments of plot_network_on_brain that the report sets for each figure
_SET_BY_REPORT = {"con", "positions", "tmin", "tmax", "highlight", "alpha", "strength"}
_SET_BY_REPORT |= {"epoch", "band", "baseline", "vlim", "ax", "show"}


def make_report(
    con: AnyConnectivity | Sequence[AnyConnectivity] | stats.Comparison,
    inst: Recording | None = None,
    *,
    strength: AnyConnectivity | None = None,
    alpha: float = 0.05,
    conditions: tuple[str, str] = ("First", "Second"),
    positions: NodePositions | None = None,
    brain_options: Mapping[str, Any] | None = None,
    onset_zone: Sequence[str] = (),
    baseline: tuple[float, float] | None = None,
    n_states: int | None = None,
    trace_period: tuple[float, float] | None = None,
    epoch: int | None = None,
    band: int | None = None,
    title: str | None = None,
) -> mne.Report:
    """Make the report of any network: one HTML page that opens offline.

    It is the report that the command line writes. Of a dynamic network it has a slider
    that shows each moment's network beside the traces.

    Parameters
    ----------
    con : Connectivity | list of Connectivity | Comparison
        A result of this package or of mne-connectivity, with one real value for each
        edge. A list holds the outputs of one call, such as a stimulation map's
        amplitudes and latencies. Of a comparison, the significant differences are
        shown, and then the two networks.
    inst : Raw | Epochs | Evoked | None
        The signals that the network was computed from, for the traces, annotations and
        positions. A Raw need not be loaded, and two minutes of it are read at most. Of
        Epochs the mean is drawn, or one for each of the ``conditions`` if these are
        names of their events.
    strength : Connectivity | None
        For lags or latencies, the peak correlation or amplitude that ranks them. It is
        not needed if ``con`` is a list that holds it.
    alpha : float
        The level at which the p-values of ``con``, or of a comparison, make an edge.
    conditions : tuple of str
        The names of the two conditions or groups of a comparison.
    positions : Info | Raw | Epochs | Evoked | DigMontage | dict | None
        The nodes' positions in metres, if not those of ``inst``. Without any, the
        nodes are drawn on a circle.
    brain_options : dict | None
        Further arguments of :func:`~mne_rpplv.viz.plot_network_on_brain`, such as the
        anatomy to draw behind the nodes, or the ``views``.
    onset_zone : list of str
        Nodes or contacts to mark in red. They have no part in the ranks.
    baseline : tuple of float | None
        The period, in seconds, from which each node's change is measured.
    n_states : int | None
        The number of states of a dynamic network. None finds it from the data.
    trace_period : tuple of float | None
        The period, in seconds, of which traces are shown. None takes up to two minutes
        at an annotated seizure, or else at the first change of state.
    epoch, band : int | None
        The index of one epoch or band to show. None shows the mean of all epochs, and
        each band. More than six single frequencies are shown as their mean.
    title : str | None
        Words to add to the title.

    Returns
    -------
    report : mne.Report
        The report. You can add to it, and write it with :meth:`mne.Report.save`.

    See Also
    --------
    run_recording : Go from a file to a network, its tables and this report.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, duration=20, rng=0)
    >>> con = rp.phase_locking_value(raw, fmin=4, fmax=30)
    >>> report = rp.pipeline.make_report(con, raw, title="Simulated seizure")
    >>> report.title
    'Network report: Simulated seizure'
    >>> path = report.save("network.html", open_browser=False, verbose=False)
    """
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    if not isinstance(inst, Recording | None):
        raise TypeError(
            f"inst must be a Raw, Epochs, Evoked or None, got {type(inst).__name__}. "
            "Give positions alone as positions."
        )
    with collected_warnings() as warnings, mne.use_log_level("warning"):
        comparison = con if isinstance(con, stats.Comparison) else None
        if comparison is not None:
            con = stats.keep_significant(
                comparison.difference, comparison.pvalues, alpha=alpha
            )
        outputs = _pair_with_strengths(con, strength)
        for each, companion in outputs:
            edges = read_edges(
                each, strength=companion, epoch=epoch or 0, band=band or 0
            )
        first, network = outputs[0][0], edges.network
        baseline = _check_period("baseline", baseline)
        if baseline is not None and network.within(*baseline).all():
            raise ValueError("baseline leaves no window to compare with. Shorten it.")
        if n_states is not None:
            n_states = check_count("n_states", n_states)
        if positions is not None:
            read_positions(positions, network.names)
        contents = Contents(
            con=first,
            findings=[
                found
                for each, companion in outputs
                for found in split_bands(each, companion, epoch=epoch, band=band)
            ],
            title=title,
            alpha=alpha,
            trace_period=_check_period("trace_period", trace_period),
            baseline=baseline,
            positions=positions,
            onset_zone=from_script.find_zone(onset_zone, network.names),
            brain_options=_check_brain_options(brain_options),
            remarks=describe_pooling(first, epoch=epoch, band=band),
            settings=_short_settings(first) | {"n_states": n_states},
            versions={"mne-rpplv": __version__, "mne": mne.__version__},
        )
        if comparison is not None:
            contents = replace(contents, conditions=_check_conditions(conditions))
        contents = from_script.with_signals(contents, inst, epoch)
        _check_that_all_is_used(contents)
        if comparison is not None:
            contents = from_script.with_comparison(contents, comparison, band)
        for found in contents.findings:
            add_ranks(found, baseline, contents.onset_zone)
            if comparison is None or n_states:  # What passes a test comes and goes.
                add_states(found, n_states)
        warn_if_stateless([found.con for found in contents.findings], n_states)
    return build(replace(contents, warnings=warnings))[0]


def _pair_with_strengths(con: Any, strength: Any) -> list[tuple[Any, Any]]:
    """Give each output the one among them, or the given one, that ranks its edges."""
    outputs = list(con) if isinstance(con, list | tuple) else [con]
    if not outputs:
        raise ValueError("con is an empty list. Pass a measure's result.")
    for each in outputs:
        read_edges(each, epoch=0, band=0)
    quantities = [describe_values(each) for each in outputs]
    axes = {(each.method, tuple(each.names), each.shape) for each in outputs}
    if len(axes) > 1 or len(set(quantities)) < len(outputs):
        raise ValueError(
            'A list must hold different outputs of one call, such as output=["peak", '
            '"lag"]. Make one report for each network, or join them with '
            "stats.average_networks or stats.compare_groups."
        )
    if strength is not None:
        return [(each, strength) for each in outputs]
    pairs = list(zip(outputs, quantities, strict=True))
    own = next((each for each, quantity in pairs if quantity.is_strength), None)
    return [(each, None if quantity.is_strength else own) for each, quantity in pairs]


def _short_settings(con: Any) -> dict[str, Any]:
    most = max(con.xarray.sizes.get("freqs", 1), 2)
    return {
        name: value
        for name, value in settings_of(con).items()
        if np.size(value) <= min(most, 12)
    }


def _check_period(name: str, ends: Any) -> tuple[float, float] | None:
    if ends is None:
        return None
    if np.shape(ends) != (2,):
        raise ValueError(f"{name} must be (start, end) in seconds, got {ends!r}.")
    start = check_number(f"The start of {name}", ends[0])
    return start, check_number(f"The end of {name}", ends[1], above=start)


def _check_conditions(names: Any) -> tuple[str, str]:
    if np.shape(names) != (2,) or str(names[0]) == str(names[1]):
        raise ValueError(f"conditions must be two different names, got {names!r}.")
    return str(names[0]), str(names[1])


def _check_brain_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    parameters = inspect.signature(viz.plot_network_on_brain).parameters
    known = [name for name in parameters if name not in _SET_BY_REPORT]
    if unknown := [name for name in options or {} if name not in known]:
        raise ValueError(
            f"brain_options cannot hold {list_names(unknown)}. It takes "
            f"{list_names(known, len(known))}."
        )
    return dict(options or {})


def _check_that_all_is_used(contents: Contents) -> None:
    if contents.brain_options and contents.positions is None:
        raise ValueError(
            "brain_options were given, but the nodes have no positions. Pass "
            "positions, or an inst with a montage."
        )
    if (ends := contents.trace_period) is None:
        return
    if contents.signals is None or contents.period is None:
        raise ValueError("trace_period was given, but no signals. Pass them as inst.")
    start, stop = contents.period
    if ends[0] >= stop or ends[1] <= start:
        raise ValueError(
            f"trace_period={ends} lies outside the analysed period, which runs from "
            f"{start:g} to {stop:g} s."
        )
