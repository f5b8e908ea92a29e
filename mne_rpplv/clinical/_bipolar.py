"""The bipolar montage along the shafts of depth electrodes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import compress
from typing import Any

import mne
import numpy as np

from .._checks import list_names
from .._logging import logger, warn
from .._nodes.contact_names import Contact, bare_name, parse_contact, parse_pair
from .._types import RecordingT, Verbose

_LONGEST_SHAFT = 20  # contacts; anything longer is a grid
_MIDLINE = re.compile(r"(Fp|AF|F|FC|C|CP|P|PO|O)z\.*", re.I)
_TEN_TWENTY = re.compile(r"(Fp|O|A|M)[12]|[FP][3478]|C[34]|T[3-8]", re.I)
_TEN_TEN = re.compile(r"(Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O|A|M)(\d|10)", re.I)


def bipolar_pairs(info: mne.Info) -> dict[str, tuple[str, str]]:
    """Pair each good contact with the next one on its shaft.

    Shafts and numbers are read from names such as ``A1``, ``A'1``, ``POL LA10`` and
    ``EEG B'2-Ref``. No pair spans a bad contact or a gap in the numbering, since it
    would be twice as long as the others. On a grid with positions, no pair joins the
    end of one row to the start of the next.

    Parameters
    ----------
    info : instance of mne.Info
        Its sEEG, ECoG, DBS and EEG channels are paired, scalp electrodes excepted.

    Returns
    -------
    pairs : dict
        Maps each pair's name, such as ``"LA1-LA2"``, to its two channels.

    See Also
    --------
    bipolar_montage : Subtract the contacts of these pairs.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, n_contacts=3, rng=0)
    >>> raw.info["bads"] = ["B3"]
    >>> rp.clinical.bipolar_pairs(raw.info)
    {'A1-A2': ('A1', 'A2'), 'A2-A3': ('A2', 'A3'), 'B1-B2': ('B1', 'B2')}
    """
    pairs, bads = {}, info["bads"]
    for shaft, channels in _find_shafts(info).items():
        neighbours = {
            f"{Contact(shaft, number)}-{Contact(shaft, number + 1)}": pair
            for number in sorted(channels)
            if number + 1 in channels
            and {*(pair := (channels[number], channels[number + 1]))}.isdisjoint(bads)
        }
        if neighbours:
            pairs.update(_within_rows(info, shaft, len(channels), neighbours))
    return pairs


@mne.utils.verbose
def bipolar_montage(
    inst: RecordingT,
    *,
    pairs: Mapping[str, tuple[str, str]] | None = None,
    verbose: Verbose = None,
) -> RecordingT:
    """Subtract from each contact the next one on its shaft.

    Parameters
    ----------
    inst : instance of mne.io.Raw | mne.Epochs | mne.Evoked
        A referential recording. It is not modified.
    pairs : dict | None
        Each new channel's two contacts. None takes those of :func:`bipolar_pairs`.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    bipolar : instance of mne.io.Raw | mne.Epochs | mne.Evoked
        A loaded copy with only the pairs, such as ``LA1-LA2``, each placed midway
        between its contacts.

    See Also
    --------
    bipolar_pairs : The pairs that are taken by default.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, n_contacts=3, rng=0)
    >>> rp.clinical.bipolar_montage(raw).ch_names
    ['A1-A2', 'A2-A3', 'B1-B2', 'B2-B3']
    """
    pairs = bipolar_pairs(inst.info) if pairs is None else pairs
    if not pairs:
        is_bipolar = sum(map(bool, map(parse_pair, inst.ch_names))) > 1
        cause = "It seems to be bipolar already"
        if not is_bipolar:
            cause = "Contacts are named like A1, A2; scalp electrodes are not paired"
        raise ValueError(
            "A bipolar montage needs good contacts that follow each other on a shaft, "
            f"and the recording has {list_names(inst.ch_names, 5)}. {cause}."
        )
    paired = {name for pair in pairs.values() for name in pair}
    if unpaired := [name for name in inst.ch_names if name not in paired]:
        logger.info(f"In no bipolar pair, so left out: {list_names(unpaired, 30)}.")
    anodes, cathodes = map(list, zip(*pairs.values(), strict=True))
    with mne.use_log_level("warning"):
        contacts = inst.copy()
        if not isinstance(contacts, mne.Evoked):
            contacts.load_data()
        contacts.pick([name for name in inst.ch_names if name in paired])
        bipolar = mne.set_bipolar_reference(
            contacts, anodes, cathodes, ch_name=list(pairs), copy=False
        )
    for channel in bipolar.info["chs"]:
        channel["loc"][:3] = _positions(inst.info, pairs[channel["ch_name"]]).mean(0)
    return bipolar


def _find_shafts(info: mne.Info) -> dict[str, dict[int, str]]:
    picks = mne.pick_types(info, eeg=True, seeg=True, ecog=True, dbs=True, exclude=())
    names = [info.ch_names[pick] for pick in picks]
    # Some systems name the common reference in every channel: "A1-G2", "A2-G2".
    references = {name.rpartition("-")[2] for name in names if parse_pair(name)}
    suffix = f"-{references.pop()}" if len(references) == 1 else ""
    shafts: dict[str, dict[int, str]] = defaultdict(dict)
    for name in names:
        if contact := parse_contact(name.removesuffix(suffix)):
            other = shafts[contact.shaft].setdefault(contact.number, name)
            if other in info["bads"]:
                shafts[contact.shaft][contact.number] = name
            elif other != name and name not in info["bads"]:
                raise ValueError(
                    f"Channels {other} and {name} are both contact {contact}. Mark one "
                    "of them as bad, or rename it."
                )
    bare = [bare_name(name.removesuffix(suffix)) for name in names]
    scalp = _scalp_shafts(info, shafts, bare)
    return {shaft: shafts[shaft] for shaft in shafts if shaft not in scalp}


def _scalp_shafts(
    info: mne.Info, shafts: Mapping[str, dict[int, str]], names: list[str]
) -> list[str]:
    """Find what only looks like a shaft: Fp1-Fp2 and C3-C4 cross the midline."""
    n_midline = sum(bool(_MIDLINE.fullmatch(name)) for name in names)
    pattern = _TEN_TEN if n_midline > 4 else _TEN_TWENTY
    alike = [
        shaft
        for shaft, channels in shafts.items()
        if all(pattern.fullmatch(f"{shaft}{number}") for number in channels)
        and set(info.get_channel_types(list(channels.values()))) == {"eeg"}
    ]
    return alike if n_midline or len(alike) > 3 else []


def _within_rows(
    info: mne.Info, shaft: str, n_contacts: int, pairs: dict[str, Any]
) -> dict[str, Any]:
    """Drop the pairs that join the end of a grid's row to the start of the next."""
    steps = np.array([np.subtract(*_positions(info, pair)) for pair in pairs.values()])
    lengths = np.linalg.norm(steps, axis=1)
    is_grid = n_contacts > _LONGEST_SHAFT
    if np.isnan(lengths).all():
        if is_grid:
            warn(
                f"{shaft} has more than {_LONGEST_SHAFT} contacts and no positions. If "
                "it is a grid, the pairs that span two rows do not join neighbours: "
                "give the positions, or use the average reference."
            )
        return pairs
    is_jump = lengths > 2 * np.nanmedian(lengths)
    if not is_grid:  # A shaft may have long steps too, but they never lead back.
        is_jump &= steps @ np.nanmedian(steps, axis=0) < 0
    return dict(compress(pairs.items(), ~is_jump))


def _positions(info: mne.Info, names: tuple[str, str]) -> np.ndarray:
    """Return shape (2, 3); NaN for a contact that MNE has at the origin or nowhere."""
    points = np.array([info["chs"][info.ch_names.index(n)]["loc"][:3] for n in names])
    return np.where(points.any(axis=1, keepdims=True), points, np.nan)
