"""A recording of single pulses in, its map and report out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import mne
import pandas as pd
from mne_connectivity import Connectivity

from ... import clinical
from ..._adapters.results.write import settings_of
from ..._checks import check_choice
from ..._logging import logger, warn
from ..._types import FilePath, Verbose
from .._notes import collected_warnings
from .._privacy import identifiers
from .._report.contents import Contents
from .._report.from_script import find_zone, own_positions
from .._report.sections import build
from .._report.words import words_for
from .._saving.atomic import check_folder, remove_partial
from .._saving.result_files import PLAIN_NAMES, list_versions, write_set
from .._split.folder import check_is_free, remove_parts
from .._steps.anatomy import check_anatomy, read_anatomy
from .._steps.findings import Findings, add_ranks
from .._steps.reading import read_input
from .._wording import with_flags
from .pulses import choose_timing, with_channels, with_table
from .responses import describe_responses

_REFERENCE = (
    "Tavildar et al. (2019). Inferring cortical connectivity from ECoG signals using "
    "graph signal processing. IEEE Access 7, 109349-109362."
)


@mne.utils.verbose
def run_stimulation(
    recording: mne.io.BaseRaw | mne.BaseEpochs | FilePath,
    out: FilePath,
    *,
    events: FilePath | None = None,
    baseline: tuple[float, float] | None = None,
    window: tuple[float, float] | None = None,
    threshold: float = 3.0,
    polarity: Literal["both", "positive", "negative"] = "both",
    reject_by_annotation: bool = True,
    picks: Sequence[str] = (),
    exclude: Sequence[str] = (),
    reference: Literal["bipolar"] | None = None,
    electrodes: FilePath | None = None,
    electrode_unit: Literal["m", "cm", "mm"] | None = None,
    electrode_frame: Literal["head", "mri", "ras", "mni_tal"] | None = None,
    onset_zone: FilePath | None = None,
    mri: FilePath | None = None,
    trans: FilePath | None = None,
    template: Literal["MNI305", "MNI152"] | None = None,
    overwrite: bool = False,
    verbose: Verbose = None,
) -> tuple[Connectivity, Connectivity]:
    """Map the responses to single pulses, and save the map with tables and a report.

    This is ``mne-rpplv stimulation``. Nothing is written unless the map was made.

    Parameters
    ----------
    recording : instance of mne.io.Raw | instance of mne.Epochs | path-like
        The recording or its file, with each pulse named for the stimulated contacts.
    out : path-like
        The folder for ``network-con.nc`` (the amplitudes), ``network-latency.nc``,
        ``responses.tsv``, ``edges.tsv``, ``nodes.tsv``, ``report.html`` and
        ``settings.json``.
    events : path-like | None
        A table of pulses, for :func:`mne_rpplv.clinical.read_stimulation_events`. It
        replaces the recording's annotations, apart from its joins and BAD marks.
    baseline, window : tuple of float | None
        Seconds from the pulse. None takes ``(-0.02, 0)`` and ``(0.01, 0.1)``. Below
        250 Hz it takes ``(-0.5, -0.1)`` and ``(0.015, 0.3)``, with a warning.
    threshold : float
        The height of a response, in standard deviations of the baseline.
    polarity : "both" | "positive" | "negative"
        The sign of the peaks that count.
    reject_by_annotation : bool
        Whether to leave out the trials that touch a join or a mark of an artefact.
    picks, exclude : list of str
        The channels to use and to leave out, as in `Settings`.
    reference : "bipolar" | None
        A bipolar montage along each shaft, or the reference as recorded.
    electrodes : path-like | None
        A table of positions, as in `run_recording`.
    electrode_unit : "m" | "cm" | "mm" | None
        Their unit, if no file states it.
    electrode_frame : "head" | "mri" | "ras" | "mni_tal" | None
        Their coordinate frame, if no file states it.
    onset_zone : path-like | None
        A list of contacts to mark in the report.
    mri, trans : path-like | None
        The anatomy to draw behind the contacts, as in `run_recording`.
    template : "MNI305" | "MNI152" | None
        The template that the positions lie on, as in `run_recording`.
    overwrite : bool
        Whether to replace results that are already in ``out``.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`.

    Returns
    -------
    amplitude, latency : Connectivity
        The two maps of :func:`mne_rpplv.clinical.evoked_potential_map`.

    See Also
    --------
    run_recording : The network of ongoing activity.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_stimulation(n_contacts=4, rng=0)
    >>> amplitude, latency = rp.pipeline.run_stimulation(raw, "map", verbose=False)
    >>> amplitude.attrs["window"]
    [0.01, 0.1]
    """
    folder = Path(out)
    check_choice("reference", reference, ("bipolar", None))
    check_folder(folder)
    if not overwrite:
        check_is_free(folder)
    given: dict[str, Any] = {
        "threshold": threshold,
        "polarity": polarity,
        "reject_by_annotation": reject_by_annotation,
    }
    picks, exclude = ([at] if isinstance(at, str) else at for at in (picks, exclude))
    with collected_warnings() as warnings:
        inst = read_input(recording)
        anatomy = read_anatomy(
            inst.ch_names,
            electrodes=electrodes,
            unit=electrode_unit,
            frame=electrode_frame,
            onset_zone=onset_zone,
            mri=mri,
            trans=trans,
            template=template,
        )
        private = [*identifiers(inst), *anatomy.identifiers]
        if events is not None:
            if not isinstance(inst, mne.io.BaseRaw):
                raise ValueError("Epochs have their own events. Leave out `events`.")
            inst = with_table(inst, Path(events))
            private += [str(events), Path(events).name]
        inst, names, left_out = with_channels(inst, picks, exclude, bool(reference))
        positions = anatomy.montage or own_positions(inst, names)
        check_anatomy(anatomy.brain_options, positions, names)
        with collected_warnings(repeat=False) as widening:  # Said if there is a map.
            timing = choose_timing(inst.info["sfreq"], baseline, window)
        amplitude, latency, table, traces = clinical.evoked_potential_map(
            inst,
            picks=names,
            output=["amplitude", "latency", "table", "traces"],
            baseline=timing["baseline"],
            window=timing["window"],
            **given,
        )
        for message in widening:
            warn(message)
        zone = find_zone(anatomy.onset_zone, names)
        findings = [Findings(amplitude, 0), Findings(latency, 0, strength=amplitude)]
        add_ranks(findings[0], None, zone)
        edges = _edge_table(amplitude, latency)
    versions, resolved = list_versions(), settings_of(amplitude)
    n_found, n_measured = (table["amplitude"] > 0).sum(), table["amplitude"].count()
    contents = Contents(
        con=amplitude,
        findings=findings,
        title="single-pulse stimulation",
        words=words_for(names, inst.info),
        positions=positions,
        onset_zone=zone,
        brain_options=anatomy.brain_options,
        facts={
            "Band": "",
            "Windows": "",
            "Pulses": f"{amplitude.n_epochs_used} at {len(traces)} sites",
            **{
                name.capitalize(): f"{1e3 * start:g} to {1e3 * stop:g} ms from a pulse"
                for name, (start, stop) in timing.items()
            },
            "Responses": f"{n_found} of {n_measured} pairs of a site and a channel",
        },
        steps=["derived as a bipolar montage"] * bool(reference),
        remarks=[
            "Each trial was z-scored by its own baseline, and the trials of a site "
            "were averaged. A response is the first peak in the window that exceeds "
            f"{threshold:g} standard deviations of the baseline, and as many standard "
            "errors across trials. In the maps, both contacts of a stimulated pair get "
            "its responses, averaged over a contact's pairs."
        ],
        references=[_REFERENCE],
        settings=resolved | {"reference": reference},
        versions=versions,
        left_out=left_out,
        opening=describe_responses(table, traces, timing["window"]),
        warnings=list(map(with_flags, warnings)),
        identifiers=private,
        is_command=True,
    )
    report, notes = build(contents)
    chosen = {"picks": picks, "exclude": exclude, "reference": reference}
    sidecar = {
        "Settings": {"baseline": baseline, "window": window, **given, **chosen},
        "Pulses": "annotations" if events is None else "events table",
        "Resolved": resolved,
        "LeftOut": left_out,
        "Warnings": notes,
        "Versions": versions,
    }
    files = PLAIN_NAMES
    tables = {
        files.responses: table,
        files.edges: edges,
        files.nodes: findings[0].nodes,
    }
    networks = {files.network: amplitude, files.extra("latency"): latency}
    remove_partial(folder)
    write_set(folder, files, networks, tables, report, sidecar)
    remove_parts(folder / files.parts)
    logger.info(f"Saved {folder / files.network}\nOpen {folder / files.report}")
    return amplitude, latency


def _edge_table(amplitude: Connectivity, latency: Connectivity) -> pd.DataFrame:
    table = clinical.edge_table(latency, strength=amplitude)
    return table.rename(columns={"weight": "latency", "strength": "amplitude"})
