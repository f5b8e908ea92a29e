"""The ``mne-rpplv`` command."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from .._notes import describe_error
from .arguments import make_parser, to_settings

_DEMO_BAND = (4.0, 40.0)
_INTERRUPTED = 130
_CHANNEL_FLAGS = ("--picks", "--exclude")
_FLAG = re.compile(r"-h|--[a-z][a-z-]+(=.*)?")
_HEAD_MODEL = ("forward", "noise_cov", "subjects_dir")
_ANATOMY: tuple[str, ...] = (
    "electrodes",
    "electrode_unit",
    "electrode_frame",
    "onset_zone",
)
_ANATOMY += ("mri", "trans")
_PULSES: tuple[str, ...] = ("events", "baseline", "window", "threshold", "polarity")
_PULSES += ("picks", "exclude", "reference", "reject_by_annotation")
_SHIELD = "\0"  # No shell can pass it, so no name starts with it.
# The library's remedies name Python's arguments; here they are flags.
_REMEDIES = {
    r'info\["bads"\] or leave \w+ out with picks': "--exclude",
    r"raw\.notch_filter\(np\.arange\(([\d.]+),[^)]*\)\)": r"--notch \1",
    r"with tmin and tmax": "with --tmin and --tmax",
    r"`(subjects|noise|onset|electrode|n)_(\w+)`": r"--\1-\2",
    r"`([a-z]+)`": r"--\1",
    r"^epochs=": "--epochs ",
    r"^n_permutations=": "--n-permutations ",
    r"overwrite=True": "--overwrite",
    r"use None for one static": "use --static for one static",
    r"Lower n_states or min_duration": "Lower --n-states",
    r", or reject_by_annotation=False": "",
    r"pass reject_by_annotation=False": "use --keep-marked",
    r"(map them to channels|Say which) with sites=\{.*?\}": "list them with --events",
    r"\b(baseline|window)=\((\S+), (\S+)\)": r"--\1 \2 \3",
    r'Add such a channel to info\["bads"\]': "Leave it out with --exclude",
    r"State it, as in mne.*?\):": "State it with --electrode-frame:",
    r"Pass trans,": "Give --trans,",
    r"Give it \(mm, cm or m\)": "Give it with --electrode-unit",
    r"(?<=with )(occurrence|around|label|epochs)\b": r"--\g<0>",
    r"(?<=give )split(?= too)|(?<=without )split\b": "--split",
    r"(?<=in )picks\b|^(picks|exclude)\b": r"--\g<0>",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parse(sys.argv[1:] if argv is None else argv)
    level = "warning" if arguments.quiet else "info"
    with warnings.catch_warnings(), mne.use_log_level(level):
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = _show_warning
        try:
            return _run(arguments)
        except KeyboardInterrupt:
            _say("interrupted", "Finished results are kept.")
            return _INTERRUPTED
        except Exception as error:
            if arguments.debug:
                raise
            _say("error", describe_error(error))
            return 1


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Parse, letting channel names such as ``-0`` and ``--`` pass for what they are."""
    words, takes_names = [], False
    for index, word in enumerate(argv):
        flag, equals, name = word.partition("=")
        # As everywhere, "--" may also end the options before the file.
        ends_options = (
            word == "--" and index == len(argv) - 2 and Path(argv[-1]).exists()
        )
        if flag in _CHANNEL_FLAGS:
            takes_names = not equals
            words.append(f"{flag}={_SHIELD}{name}" if equals else word)
        else:
            takes_names = takes_names and not (ends_options or _FLAG.fullmatch(word))
            words.append(_SHIELD + word if takes_names else word)
    arguments = make_parser().parse_args(words)
    for key in (flag.removeprefix("--") for flag in _CHANNEL_FLAGS):
        if names := getattr(arguments, key, None):
            setattr(arguments, key, [name.removeprefix(_SHIELD) for name in names])
    return arguments


def _run(arguments: argparse.Namespace) -> int:
    # Imported here, so that --help and a mistyped option are answered sooner.
    from ...simulation import simulate_seizure
    from .._bids.run_bids import run_bids
    from .._run_recording import run_recording
    from .._stimulation.run_stimulation import run_stimulation

    if arguments.command == "stimulation":
        names = (*_PULSES, *_ANATOMY, "overwrite")
        given = {
            k: v for k, v in vars(arguments).items() if k in names and v is not None
        }
        run_stimulation(arguments.file, arguments.out, **given)
        return 0
    analyses = to_settings(arguments)

    def take(*names: str) -> dict[str, Any]:
        return {
            name: getattr(arguments, name) for name in ("overwrite", "n_jobs", *names)
        }

    if arguments.command == "bids":
        options = take("subjects", "sessions", "tasks", "average_by", "scheduler")
        options |= take("datatypes", *_HEAD_MODEL)
        summary = run_bids(arguments.root, arguments.out, analyses, **options)
        if n_failed := int((summary["status"] == "failed").sum()):
            _say("error", f"{n_failed} result(s) failed; summary.tsv gives the causes.")
        return int(n_failed > 0)
    (settings,) = analyses
    if arguments.command == "demo":
        raw, _ = simulate_seizure(rng=0)
        settings = replace(settings, bands=settings.bands or [_DEMO_BAND])
        run_recording(raw, arguments.out, settings, **take())
    else:
        options = take(*_ANATOMY, *_HEAD_MODEL, "scheduler")
        run_recording(arguments.file, arguments.out, settings, **options)
    return 0


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", str(message))


def _say(kind: str, message: str) -> None:
    for pattern, remedy in _REMEDIES.items():
        message = re.sub(pattern, remedy, message)
    print(f"mne-rpplv: {kind}: {message}", file=sys.stderr)
