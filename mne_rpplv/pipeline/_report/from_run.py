"""What a run of the pipeline knows about its result."""

from collections.abc import Mapping

from .._steps.estimation import Result
from .contents import Contents
from .signals import Signals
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
    raw, (start, stop, anchor) = recording.raw, recording.period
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
    caption = "The traces are the analysed signals, before the band-pass filter."
    return Contents(
        con=con,
        findings=result.findings,
        title=result.title,
        words=words,
        signals=Signals(raw, list(raw.ch_names), float(start), caption),
        period=(start, stop),
        anchor=anchor,
        marks=recording.marks,
        baseline=result.baseline,
        positions=recording.montage,
        onset_zone=result.onset_zone,
        facts=facts,
        steps=steps,
        settings=given | dict(chosen.options) | result.resolved,
        versions=versions,
        left_out=recording.left_out,
        warnings=result.warnings,
        identifiers=recording.identifiers,
        is_command=True,
    )
