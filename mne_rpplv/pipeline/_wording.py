"""Messages in the command's terms: where Python has an argument, it has a flag.

A message names an argument as ``name=value``, or in backticks if its name is also an
ordinary word. A name that is no word, such as ``n_states``, needs neither.
"""

import re
from dataclasses import fields
from functools import cache

from .._catalog.options import own_options
from .._catalog.records import MEASURES
from ._settings import Settings

# The arguments of the commands' functions, beside the settings
_ARGUMENTS = """out overwrite n_jobs scheduler electrodes electrode_unit electrode_frame
onset_zone mri trans forward noise_cov subjects_dir subjects sessions tasks datatypes
average_by template events window threshold polarity"""
_NO_WORDS = ("tmin", "tmax", "decim", "tol", "picks")
# After these, and at the end of a clause, an ordinary word is an argument too.
_ADVICE = "give|raise|lower|higher|longer|shorter|less|change|with"
# Advice that takes another form on the command line
_PHRASES = {
    r'to info\["bads"\] or leave \w+ out with picks': "to `exclude`",
    r'(?<=to )info\["bads"\]': "`exclude`",
    r', the channel types and info\["bads"\]': " and `exclude`",
    r"raw\.notch_filter\(np\.arange\(([\d.]+),[^)]*\)\)": r"notch=\1",
    r"use None for one static": "use --static for one static",
    r" or min_duration|, or reject_by_annotation=False": "",
    r", or on stationary data within_windows=False": "",
    r"pass reject_by_annotation=False": "use --keep-marked",
    r"(map them to channels|Say which) with sites=\{.*?\}": "list them with `events`",
    r"State it, as in mne.*?\):": "State it with electrode_frame:",
    r"name their template": "name their `template`",
    r"state the positions' frame as '(\w+)'": r"give electrode_frame=\1",
    r"Pass trans, (the head-to-MRI transform) \(.*?\)": r"Give \1 with `trans`",
    r"Pass the subject's T1\.mgz as t1, or give positions in scanner RAS": (
        "Give the subject's T1.mgz or aparc+aseg.mgz as `mri`, or positions in scanner "
        "RAS with electrode_frame=ras"
    ),
    r"Check the frame of the positions, trans,": "Check electrode_frame, `trans`,",
    r"(?<=the anatomy in )mri\b|^mri(?= is blank| shows no head)": "`mri`",
    r"(?<=[Gg]ive the positions)(?= to be sure|, or use)": " with `electrodes`",
    r"Check the unit and": "Check electrode_unit and",
    r"Give it \(mm, cm or m\)": "Give it with electrode_unit",
    r"with around or with epochs": "with `around` or with `epochs`",
    r'partial_plv\(output="pvalue"\)': "measure=partial_plv and `significant`",
    r'(?<=correction="max" or )"nbs"': "nbs",
    r"(n_states=\d+) states of": r"\1 is too many: so many states of",
    r"^The baseline(?=, \S+ to \S+ s, (holds|leaves) no window)": "The `baseline`",
    r"^Each band(?= must)": "Each --band",
    r"(?<=Give )fmin\b": "--band",
    r"\bfmin and fmax\b": "The edges of --band",
    r"\bfmin=([\d.]+ Hz)": r"The lower edge of --band (\1)",
    r"\bfmax=([\d.]+ Hz)": r"The upper edge of --band (\1)",
    r"a lower fmax\b": "a --band that ends lower",
    r"\bfmin\b": "the lower edge of --band",
    r"\bfmax\b": "the upper edge of --band",
}
_VALUE = r"""\([^)]*\)|"[^"]*"|'[^']*'|[\w.+-]*\w"""
_CHANGED = re.compile(r"(?:(?<=\(other )|(?<=results with other ))[\w, ]+(?=[).])")


def flag(name: str) -> str:
    """Give the flag of an argument."""
    return "--" + name.replace("_", "-")


def argument_names() -> set[str]:
    """List the arguments that have a flag of the same name."""
    names = {each.name for each in fields(Settings)} - {"options", "bands"}
    options = (name for measure in MEASURES for name in own_options(measure))
    return names.union(options, _ARGUMENTS.split())


def with_flags(message: str) -> str:
    """Reword a message for the command line. Paths and quoted names stay as typed."""
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    message = _CHANGED.sub(lambda names: _as_flags(names[0]), message)
    return _mention().sub(_reword, message)


def _as_flags(listed: str) -> str:
    flags = {name: flag(name) for name in argument_names()} | {"bands": "--band"}
    return re.sub(r"\w+", lambda word: flags.get(word[0], word[0]), listed)


@cache
def _mention() -> re.Pattern[str]:
    names = sorted(argument_names())
    known = "|".join(names)
    coined = "|".join(name for name in names if "_" in name or name in _NO_WORDS)
    words = "|".join(name for name in names if name != "epochs")  # "longer epochs"
    alone, end = r"(?<![\w/\\.-])", r"(?![\w/\\-]|\.\w)"
    forms = [
        r"(?<![\w=])'[^']*'(?!\w)",  # The user's own text
        r"\w\([^()]*\)",  # A call in Python
        rf"`(?P<marked>{known})`",
        rf"{alone}(?P<given>{known})=(?P<value>{_VALUE}){end}",
        rf"{alone}(?P<coined>{coined}){end}",
        rf"^(?P<subject>{known})(?= must | names )",  # As in _checks
        rf"(?P<advice>\b(?i:{_ADVICE}) )(?P<advised>{words})(?=[.,;]( |$)| or | and )",
    ]
    return re.compile("|".join(forms))


def _reword(mention: re.Match[str]) -> str:
    if name := mention["given"]:
        value = mention["value"]
        if value in ("True", "False"):
            return flag(name if value == "True" else f"no_{name}")
        if value.startswith("("):
            value = value[1:-1].replace(",", "")
        elif re.fullmatch(r'"\w+"', value):
            value = value[1:-1]
        return f"{flag(name)} {value}"
    if name := mention["advised"]:
        return mention["advice"] + flag(name)
    name = mention["marked"] or mention["coined"] or mention["subject"]
    return flag(name) if name else mention[0]
