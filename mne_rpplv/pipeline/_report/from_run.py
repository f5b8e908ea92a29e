"""What a run of the pipeline knows about its result."""

from collections.abc import Mapping
from dataclasses import replace

from ..._nodes.estimates import LINEAR_METHODS
from .._steps.estimation import Result
from .._steps.sources.signals import LAMBDA2
from . import from_script
from .contents import Contents
from .signals import Signals, describe_means
from .text import span_words
from .words import words_for

_REFERENCE_WORDS = {
    None: "kept in their recorded reference",
    "average": "referred to their average",
    "bipolar": "derived as a bipolar montage of neighbouring contacts",
}
_ELECTRIC = {"eeg", "seeg", "ecog", "dbs"}  # Only these have a reference.


def contents_of(result: Result, versions: Mapping[str, str]) -> Contents:
    """Gather the facts of a run. Neither the header nor the file's name is one."""
    con, chosen, recording = result.con, result.settings, result.recording
    raw, (start, stop, anchor) = recording.data, recording.period
    words = words_for(con.names, raw.info)
    if recording.pairs:
        words = words._replace(plural="channels")
    facts = {"Period": f"{start:.1f} to {stop:.1f} s of the recording"}
    steps = []
    if chosen.reference or _ELECTRIC & set(raw.get_channel_types()):
        steps.append(_REFERENCE_WORDS[chosen.reference])
        facts["Nodes"] = f"{con.n_nodes} {words.plural}, {steps[0]}"
    if chosen.notch:
        steps.append(f"notch-filtered at {chosen.notch:g} Hz and its harmonics")
    verb = "resampled to" if chosen.resample else "sampled at"
    steps.append(f"{verb} {con.attrs['sfreq']:.5g} Hz")
    given = {
        name: getattr(chosen, name) or None
        for name in ("picks", "exclude", "resample", "n_states")
    }
    remarks = []
    if chosen.inverse is not None:
        regions = "that are most active in the analysed data"
        if chosen.parcellation:
            regions = f"of the atlas {chosen.parcellation}"
        facts["Nodes"] = f"{con.n_nodes} regions {regions}"
        facts["Sources"] = f"{chosen.inverse}, from {recording.n_sensors} sensors"
        ratio = f", for a signal-to-noise ratio of {LAMBDA2**-0.5:g}"
        remarks.append(
            f"Sources were estimated from {recording.n_sensors} sensors with "
            f"{chosen.inverse}{ratio * (chosen.inverse in LINEAR_METHODS)}. The nodes "
            f"are the regions {regions}. A region's signal is the mean of its sources, "
            "after their directions were aligned, so its polarity is a convention."
        )
    if recording.epochs is not None:
        facts["Period"] = f"{span_words(start, stop)} from each event"
        counts = [f"{n} of {name}" for name, n in recording.conditions.items()]
        facts["Epochs"] = " and ".join(counts)
        steps.append(f"cut into epochs from {facts['Period']}")
    contents = Contents(
        con=con,
        findings=result.findings,
        title=result.title,
        words=words,
        signals=_signals(result),
        period=(start, stop),
        anchor=anchor,
        marks=recording.marks,
        baseline=result.baseline,
        positions=recording.montage,
        onset_zone=result.onset_zone,
        facts=facts,
        steps=steps,
        remarks=remarks,
        brain_options=result.brain_options,
        settings=given | dict(chosen.options) | result.resolved,
        versions=versions,
        left_out=recording.left_out,
        warnings=result.warnings,
        identifiers=recording.identifiers,
        is_command=True,
    )
    if (comparison := result.comparison) is None:
        return contents
    first, second = recording.conditions
    contents = replace(contents, conditions=(first, second))
    return from_script.with_comparison(contents, comparison, None)


def _signals(result: Result) -> Signals:
    recording, chosen = result.recording, result.settings
    shown, versus, what = recording.data, None, "the analysed signals"
    if (epochs := recording.epochs) is not None and len(recording.conditions) == 2:
        shown, versus = (
            epochs[epochs.events[:, 2] == code].average(picks="all") for code in (1, 2)
        )
        first, second = recording.conditions
        what = describe_means(shown, versus, (first, second))
    elif epochs is not None:
        shown = epochs.average(picks="all")
        what = f"the mean of all {shown.nave} epochs"
    if chosen.bands:
        is_filtered = chosen.inverse not in (None, *LINEAR_METHODS)  # MEM needs it.
        what += f", {'after' if is_filtered else 'before'} the band-pass filter"
    start = float(recording.period.start)
    return Signals(
        shown, list(shown.ch_names), start, f"The traces are {what}.", versus
    )
