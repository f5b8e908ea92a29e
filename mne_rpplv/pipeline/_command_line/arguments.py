"""The command line's arguments, and the settings that they stand for."""

import argparse
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import Any, NoReturn

from ..._catalog.options import Option, own_options
from ..._catalog.records import MEASURES
from ..._checks import list_names
from ..._version import __version__
from .._settings import CORRECTIONS, INVERSES, REFERENCES, Settings
from .._wording import flag

_OPTION_PREFIX = "option_"
_WORDS = {"true": True, "false": False, "none": None}


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, not a screen of usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mne-rpplv: error: {message} (see {self.prog} --help)\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Read ``--switch word`` as ``--switch=word``, where that is a flag.

        A switch with an optional value would swallow a FILE that follows it.
        """
        tokens: list[str] = []
        for token in sys.argv[1:] if args is None else args:
            if tokens and f"{tokens[-1]}={token}" in self._option_string_actions:
                tokens[-1] += f"={token}"
            else:
                tokens.append(token)
        return super().parse_known_args(tokens, namespace)


def make_parser() -> argparse.ArgumentParser:
    """Build the parser of ``mne-rpplv``."""
    parser = _Parser(
        prog="mne-rpplv",
        description="Find the direct connections in a brain and how they change. A "
        "research tool, not a medical device.",
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, usage: str, summary: str) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            prog=f"mne-rpplv {name}",
            usage=f"%(prog)s {usage} [options]",
            help=summary,
            description=summary,
            allow_abbrev=False,
        )
        _add_general(command, name)
        if name == "stimulation":
            return command
        _add_analysis(command, several=name == "bids")
        _add_preprocessing(command)
        _add_epochs(command)
        if name != "demo":
            _add_sources(command, several=name == "bids")
        _add_measure_options(command)
        return command

    add_command("demo", "[--out DIR]", "Analyse a simulated seizure, with no download.")
    run = add_command("run", "FILE --band LOW HIGH --out DIR", "Analyse one recording.")
    run.add_argument("file", metavar="FILE", help="a recording, or a file of epochs")
    run.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the parts on this Dask cluster"
    )
    _add_anatomy(run)

    bids = add_command(
        "bids", "ROOT --out DIR", "Analyse a BIDS dataset's iEEG, EEG and MEG."
    )
    bids.add_argument("root", metavar="ROOT", help="the root of the dataset")
    add = bids.add_argument_group("cohort").add_argument
    for entity in ("subjects", "sessions", "tasks"):
        add(f"--{entity}", nargs="+", metavar="LABEL", help=f"only these {entity}")
    add("--datatypes", nargs="+", choices=("ieeg", "eeg", "meg"), help="only these")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--average-by",
        metavar="COLUMN",
        help="also save the cohort's mean network between the regions that this column "
        "of electrodes.tsv names",
    )
    add("--label", help="a word for the file names, to keep other settings' results")

    stimulation = add_command(
        "stimulation", "FILE --out DIR", "Map the responses to single pulses."
    )
    stimulation.add_argument("file", metavar="FILE", help="a recording, or its epochs")
    _add_stimulation(stimulation)
    _add_anatomy(stimulation)
    return parser


def to_settings(arguments: argparse.Namespace) -> list[Settings]:
    """Make the settings of each measure, which gets those of the options it has."""
    given = vars(arguments)
    options = {
        key.removeprefix(_OPTION_PREFIX): value
        for key, value in given.items()
        if key.startswith(_OPTION_PREFIX)
    }
    measures = list(dict.fromkeys(given["measures"] or [Settings.measure]))
    if len(measures) > 1 and arguments.command != "bids":
        raise ValueError("Give one --measure, and run again for another.")
    known = {name for measure in measures for name in own_options(measure)}
    if unknown := [flag(name) for name in options if name not in known]:
        raise ValueError(
            f"{list_names(unknown)} cannot be used with {list_names(measures)}, whose "
            f"options are {list_names([flag(name) for name in sorted(known)], 20)}."
        )
    common = {
        f.name: given[f.name] for f in fields(Settings) if given.get(f.name) is not None
    }
    if arguments.static:
        common["duration"] = None
    return [
        Settings(
            measure=measure,
            options={k: v for k, v in options.items() if k in own_options(measure)},
            **common,
        )
        for measure in measures
    ]


def _add_general(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    if name == "demo":
        add(
            "--out",
            default="demo",
            metavar="DIR",
            help="for the results (default: demo)",
        )
    else:
        add("--out", required=True, metavar="DIR", help="the folder for the results")
    if name == "bids":
        add("--overwrite", action="store_true", help="replace finished results")
        add(
            "--n-jobs",
            type=int,
            metavar="N",
            help="recordings, or parts, to run at a time",
        )
    else:
        add("--overwrite", action="store_true", help="replace existing results")
    if name in ("run", "demo"):
        add(
            "--n-jobs",
            type=int,
            default=-1,
            metavar="N",
            help="threads, or parts to run at a time (default: all cores)",
        )
    add("--quiet", action="store_true", help="print only warnings and errors")
    add("--debug", action="store_true", help="print the traceback of an error")


def _add_analysis(command: argparse.ArgumentParser, several: bool) -> None:
    group = command.add_argument_group("analysis")
    add = group.add_argument
    add(
        "--measure",
        dest="measures",
        nargs="+" if several else 1,
        action="extend",
        choices=MEASURES,
        metavar="NAME",
        help=f"{', '.join(MEASURES)} (default: {Settings.measure})",
    )
    add(
        "--band",
        dest="bands",
        nargs=2,
        type=float,
        action="append",
        metavar=("LOW", "HIGH"),
        help="in Hz; repeat it for several bands; without it nothing is filtered",
    )
    length = group.add_mutually_exclusive_group().add_argument
    length("--duration", type=float, metavar="S", help="of a window (default: 2)")
    length("--static", action="store_true", help="one network, with no windows")
    add("--overlap", type=float, metavar="S", help="of windows (default: half)")
    add(
        "--zero-lag",
        choices=("keep", "remove"),
        help="remove: only the coupling that volume conduction and the reference "
        "cannot make (default: keep)",
    )
    add("--full-rate", action="store_true", help="use every sample, which is slower")
    add(
        "--significant",
        type=float,
        metavar="ALPHA",
        help="test the edges, and draw and rank only those that pass, as at 0.05",
    )
    add(
        "--shared-contacts",
        choices=("keep", "remove"),
        help="remove: draw and rank no edge between bipolar channels with a contact in "
        "common (default: keep)",
    )
    add(
        "--split",
        type=float,
        metavar="SECONDS",
        help="analyse a long recording in parts of this length, such as 3600; a second "
        "run keeps the finished parts",
    )
    add("--n-states", type=int, metavar="N", help="network states (default: automatic)")
    add(
        "--baseline",
        nargs=2,
        type=float,
        metavar=("START", "STOP"),
        help="seconds from which to measure each node's change",
    )


def _add_channels(add: Callable[..., object]) -> None:
    channels: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "CHANNEL"}
    add("--picks", **channels, help="names, patterns ('LA*') or types (seeg) to use")
    add("--exclude", **channels, help="names, patterns or types to leave out")


def _add_preprocessing(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("preprocessing").add_argument
    _add_channels(add)
    add("--reference", choices=REFERENCES, help="default: as recorded")
    add("--notch", type=float, metavar="HZ", help="mains frequency, with its harmonics")
    add("--resample", type=float, metavar="HZ", help="a new sampling rate")
    add("--around", metavar="ANNOTATION", help="count times from this annotation")
    add("--occurrence", type=int, metavar="N", help="which one of that name, from 1")
    add("--tmin", type=float, metavar="S", help="start (default: 0; -30 with --around)")
    add("--tmax", type=float, metavar="S", help="end (default: all; 30 with --around)")


def _add_epochs(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("spikes, seizures and task events").add_argument
    add(
        "--epochs",
        nargs="+",
        action="extend",
        metavar="ANNOTATION",
        help="pool all its occurrences, with --tmin and --tmax counted from each "
        "(default: -0.2 and 0.5); two names are also compared",
    )
    add("--n-permutations", type=int, metavar="N", help="to compare (default: 1000)")
    add("--correction", choices=CORRECTIONS, help="of the comparison (default: max)")


def _add_sources(command: argparse.ArgumentParser, several: bool) -> None:
    add = command.add_argument_group("sources of MEG or EEG").add_argument
    if several:
        add(
            "--forward",
            metavar="PATH",
            help="the root of an mne-bids-pipeline derivative, or one subject's file",
        )
        add("--noise-cov", metavar="PATH", help="the same (default: that derivative)")
    else:
        add("--forward", metavar="FILE", help="the forward model, *-fwd.fif")
        add("--noise-cov", metavar="FILE", help="the noise covariance, *-cov.fif")
    add("--inverse", type=_spell_inverse, choices=INVERSES, help="the inverse method")
    add("--subjects-dir", metavar="DIR", help="FreeSurfer's folder of subjects")
    add("--parcellation", metavar="NAME", help="an atlas in it, such as aparc")
    add(
        "--n-regions",
        type=int,
        metavar="N",
        help="without an atlas, the most active regions (default: all that stand out)",
    )


def _add_anatomy(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("electrodes and anatomy").add_argument
    add("--electrodes", metavar="TABLE", help="TSV or CSV with name, x, y and z")
    add("--electrode-unit", choices=("mm", "cm", "m"), help="if no file states it")
    add(
        "--electrode-frame",
        choices=("head", "mri", "ras", "mni_tal"),
        help="if no file states it; mri is FreeSurfer's surface RAS, ras the scanner's",
    )
    add("--onset-zone", metavar="LIST", help="contacts to mark among the ranked nodes")
    add("--mri", metavar="FILE", help="a T1, a segmentation or MNI152, to draw")
    add("--trans", metavar="FILE", help="from head coordinates to that image")
    add("--template", choices=("MNI305", "MNI152"), help="that the positions lie on")


def _add_stimulation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("pulses and responses").add_argument
    span: dict[str, Any] = {"nargs": 2, "type": float, "metavar": ("START", "STOP")}
    add("--events", metavar="TABLE", help="the pulses (default: the annotations)")
    add("--baseline", **span, help="seconds (default: -0.02 0; wider below 250 Hz)")
    add("--window", **span, help="seconds (default: 0.01 0.1; wider below 250 Hz)")
    add("--threshold", type=float, metavar="Z", help="of a response (default: 3)")
    add("--polarity", choices=("both", "positive", "negative"), help="default: both")
    add(
        "--keep-marked",
        dest="reject_by_annotation",
        action="store_false",
        help="also use the trials that are marked as artefacts",
    )
    _add_channels(add)
    add("--reference", choices=("bipolar",), help="default: as recorded")


def _spell_inverse(text: str) -> str:
    return {name.lower(): name for name in INVERSES}.get(text.lower(), text)


def _add_measure_options(command: argparse.ArgumentParser) -> None:
    users: dict[str, dict[str, Option]] = {}
    for measure in MEASURES:
        for name, option in own_options(measure).items():
            users.setdefault(name, {})[measure] = option
    add = command.add_argument_group("the measures' own options").add_argument
    for name, options in users.items():
        style: dict[str, Any] = {"type": _parse_value, "metavar": "VALUE"}
        is_switch = all(isinstance(option.default, bool) for option in options.values())
        if is_switch:
            style = {"action": argparse.BooleanOptionalAction}
        uses = "; ".join(
            f"{measure}: {option.kind}, default {option.default}"
            for measure, option in options.items()
        )
        add(
            flag(name),
            dest=_OPTION_PREFIX + name,
            default=argparse.SUPPRESS,
            help=uses.replace("%", "%%"),
            **style,
        )
        kinds = {kind for each in options.values() for kind in each.kind.split(" | ")}
        for word in sorted(kinds - {"bool"}) if is_switch else ():
            add(
                f"{flag(name)}={word}",
                dest=_OPTION_PREFIX + name,
                action="store_const",
                const=word,
                default=argparse.SUPPRESS,
                help=f"or {flag(name)} {word}",
            )


def _parse_value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text)
