"""The bipolar montage along the shafts of depth electrodes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import compress

import mne
import numpy as np

from .._adapters.input.formats.marks import list_marks, set_marks, true_marks
from .._adapters.input.rates import at_own_rate, refusing_misreads
from .._checks import list_names
from .._logging import logger, warn
from .._nodes.contact_names import (
    MIDLINE,
    Contact,
    parse_contacts,
    parse_pair,
    without_common_reference,
)
from .._types import RecordingT, Verbose

_LONGEST_SHAFT = 20  # contacts; anything longer is a grid
_LONGEST_STRIP = 8
_GRID_NAME = re.compile(r".*grid.*|[LR]?Gr", re.I)
_TOLERATED_LOSS = 0.1  # of the good contacts
_CONTACT_LIKE = re.compile(r"(?!S[pa]O2|EtCO2)(?=\w)[^+]*\d[^+]*", re.I)
_TEN_TWENTY = re.compile(r"(Fp|O|A|M)[12]|[FP][3478]|C[34]|T[3-8]", re.I)
_TEN_TEN = re.compile(r"(Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O|A|M)(\d|10)", re.I)


def bipolar_pairs(info: mne.Info) -> dict[str, tuple[str, str]]:
    """Pair each good contact with the next one on its shaft.

    Shafts and numbers are read from names such as ``A1``, ``A'1``, ``RAF-A1``,
    ``RAF1-1``, ``POL LA10`` and ``EEG B'2-Ref``. No pair spans a bad contact or a gap
    in the numbering, since it would be twice as long as the others. If that or their
    names leave more than a tenth of the good contacts in no pair, there is a warning.

    On a grid with positions, no pair joins the end of one row to the start of the next.
    Without positions the rows are unknown, so whatever may be a grid gives a warning:
    more than 20 contacts, or more than 8 that are typed as ECoG or named like a grid.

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
    picks = mne.pick_types(info, eeg=True, seeg=True, ecog=True, dbs=True, exclude=())
    kinds = {info.ch_names[pick]: mne.channel_type(info, pick) for pick in picks}
    shafts = _find_shafts(list(kinds), info["bads"])
    scalp = _scalp_shafts(shafts, kinds)
    on_scalp = {name for shaft in scalp for name in shafts.pop(shaft).values()}
    pairs: dict[str, tuple[str, str]] = {}
    unchecked = []
    for shaft, channels in shafts.items():
        neighbours = {
            f"{Contact(shaft, number)}-{Contact(shaft, number + 1)}": pair
            for number in sorted(channels)
            if number + 1 in channels
            and {*(pair := (channels[number], channels[number + 1]))}.isdisjoint(
                info["bads"]
            )
        }
        if not neighbours:
            continue
        ends = np.array([_positions(info, pair) for pair in neighbours.values()])
        steps = ends[:, 1] - ends[:, 0]
        if np.isnan(steps).any() and _may_be_grid(shaft, channels, kinds):
            unchecked.append(shaft)
        is_jump = _joins_rows(steps, is_grid=len(channels) > _LONGEST_SHAFT)
        pairs.update(compress(neighbours.items(), ~is_jump))
    if unchecked:
        warn(
            f"{list_names(unchecked)} may be a grid, and positions are missing. On a "
            "grid, the pairs that span two rows do not join neighbours: give the "
            "positions, or use the average reference."
        )
    if pairs:
        _warn_of_loss(pairs, kinds, ignored={*on_scalp, *info["bads"]})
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
        between its contacts. An annotation that names a contact names its pairs.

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
    used = [name for name in inst.ch_names if name in paired]
    with refusing_misreads():
        is_raw = isinstance(inst, mne.io.BaseRaw)
        contacts = at_own_rate(inst, used) if is_raw else inst.copy()
        if is_raw and (marks := true_marks(inst)) != list_marks(inst.annotations):
            set_marks(contacts, marks)
        if not isinstance(contacts, mne.Evoked):
            contacts.load_data()
        marked = _untie_annotations(contacts, pairs)
        contacts.pick(used)
        bipolar = mne.set_bipolar_reference(
            contacts, anodes, cathodes, ch_name=list(pairs), copy=False
        )
    for index, names in enumerate(marked):
        bipolar.annotations.ch_names[index] = names
    for channel in bipolar.info["chs"]:
        channel["loc"][:3] = _positions(inst.info, pairs[channel["ch_name"]]).mean(0)
    return bipolar


def _untie_annotations(
    inst: RecordingT, pairs: Mapping[str, tuple[str, str]]
) -> list[tuple[str, ...]]:
    """Free annotations from contacts, with which MNE would drop them; list their pairs.

    Those that name only contacts in no pair are deleted.
    """
    annotations = getattr(inst, "annotations", None)
    if annotations is None:
        return []
    marked, unused = [], []
    for index, contacts in enumerate(annotations.ch_names):
        names = tuple(name for name in pairs if set(pairs[name]).intersection(contacts))
        if contacts and not names:
            unused.append(index)
        else:
            marked.append(names)
        annotations.ch_names[index] = ()
    if unused:
        annotations.delete(unused)
    return marked


def _find_shafts(names: list[str], bads: list[str]) -> dict[str, dict[int, str]]:
    shafts: dict[str, dict[int, str]] = defaultdict(dict)
    for name, contact in parse_contacts(names).items():
        other = shafts[contact.shaft].setdefault(contact.number, name)
        if other in bads:
            shafts[contact.shaft][contact.number] = name
        elif other != name and name not in bads:
            raise ValueError(
                f"Channels {other} and {name} are both contact {contact}. Mark one "
                "of them as bad, or rename it."
            )
    return shafts


def _scalp_shafts(
    shafts: Mapping[str, dict[int, str]], kinds: Mapping[str, str]
) -> list[str]:
    """Find what only looks like a shaft: Fp1-Fp2 and C3-C4 cross the midline."""
    bare = without_common_reference(list(kinds)).values()
    n_midline = sum(bool(MIDLINE.fullmatch(name)) for name in bare)
    pattern = _TEN_TEN if n_midline > 4 else _TEN_TWENTY
    alike = [
        shaft
        for shaft, channels in shafts.items()
        if all(pattern.fullmatch(f"{shaft}{number}") for number in channels)
        and all(kinds[name] == "eeg" for name in channels.values())
    ]
    return alike if n_midline or len(alike) > 3 else []


def _may_be_grid(
    shaft: str, channels: Mapping[int, str], kinds: Mapping[str, str]
) -> bool:
    is_ecog = any(kinds[name] == "ecog" for name in channels.values())
    is_flat = is_ecog or _GRID_NAME.fullmatch(shaft)
    size = max(channels) - min(channels) + 1  # Bad contacts may have been dropped.
    return size > (_LONGEST_STRIP if is_flat else _LONGEST_SHAFT)


def _joins_rows(steps: np.ndarray, *, is_grid: bool) -> np.ndarray:
    """Mark the steps, shape (n_pairs, 3), from the end of a row to the next's start."""
    lengths = np.linalg.norm(steps, axis=1)
    if np.isnan(lengths).all():
        return np.zeros(len(steps), bool)
    is_jump = lengths > 2 * np.nanmedian(lengths)
    if not is_grid:  # A shaft may have long steps too, but they never lead back.
        is_jump &= steps @ np.nanmedian(steps, axis=0) < 0
    # Between rows of two or three the step is hardly longer, but turns sharply.
    turns = np.sum(steps[1:] * steps[:-1], axis=1) < -0.5 * lengths[1:] * lengths[:-1]
    is_jump[1:] |= turns & (lengths[1:] > 1.2 * lengths[:-1])
    is_jump[:-1] |= turns & (lengths[:-1] > 1.2 * lengths[1:])
    return is_jump


def _warn_of_loss(
    pairs: Mapping[str, tuple[str, str]], kinds: Mapping[str, str], ignored: set[str]
) -> None:
    # An EEG channel that is not named like a contact, such as Cz or "--1", is none.
    contacts = [
        name
        for name, bare in without_common_reference(list(kinds)).items()
        if name not in ignored
        and (kinds[name] != "eeg" or _CONTACT_LIKE.fullmatch(bare))
    ]
    paired = {name for pair in pairs.values() for name in pair}
    lost = [name for name in contacts if name not in paired]
    if len(lost) > _TOLERATED_LOSS * len(contacts):
        warn(
            f"{len(lost)} of {len(contacts)} good contacts are in no bipolar pair, so "
            f"they are left out: {list_names(lost)}. A contact needs a good neighbour "
            "with the same name and the next number, as A1 has in A2. Rename them, or "
            "use the average reference."
        )


def _positions(info: mne.Info, names: tuple[str, str]) -> np.ndarray:
    """Return shape (2, 3); NaN for a contact that MNE has at the origin or nowhere."""
    points = np.array([info["chs"][info.ch_names.index(n)]["loc"][:3] for n in names])
    return np.where(points.any(axis=1, keepdims=True), points, np.nan)
