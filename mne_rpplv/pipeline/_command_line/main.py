"""The ``mne-rpplv`` command."""

import argparse
import inspect
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from .._notes import NOTHING_CAN_RUN, describe_error
from .._wording import with_flags
from .arguments import make_parser, to_settings

_DEMO_BAND = (4.0, 40.0)
_INTERRUPTED = 130
_CHANNEL_FLAGS = ("--picks", "--exclude")
_FLAG = re.compile(r"-h|--[a-z][a-z-]+(=.*)?")
_SHIELD = "\0"  # No shell can pass it, so no name starts with it.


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
    # Its names load on first use, so each command imports only what it runs.
    from ... import pipeline, simulation

    def call(function: Callable[..., Any], source: Any, *settings: Any) -> Any:
        """Hand each flag that was given to the keyword of the same name."""
        keywords = {
            name: value
            for name, each in inspect.signature(function).parameters.items()
            if each.kind is each.KEYWORD_ONLY
            if (value := getattr(arguments, name, None)) is not None
        }
        return function(source, arguments.out, *settings, **keywords)

    if arguments.command == "stimulation":
        call(pipeline.run_stimulation, arguments.file)
        return 0
    analyses = to_settings(arguments)
    if arguments.command == "bids":
        warnings.filterwarnings("error", NOTHING_CAN_RUN)
        summary = call(pipeline.run_bids, arguments.root, analyses)
        if n_failed := int((summary["status"] == "failed").sum()):
            _say("error", f"{n_failed} result(s) failed; summary.tsv gives the causes.")
        return int(n_failed > 0)
    (settings,) = analyses
    if arguments.command == "demo":
        raw, _ = simulation.simulate_seizure(rng=0)
        settings = replace(settings, bands=settings.bands or [_DEMO_BAND])
        call(pipeline.run_recording, raw, settings)
    else:
        call(pipeline.run_recording, arguments.file, settings)
    return 0


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", str(message))


def _say(kind: str, message: str) -> None:
    print(f"mne-rpplv: {kind}: {with_flags(message)}", file=sys.stderr)
