"""The bipolar montage along the shafts of depth electrodes."""

import re
from collections.abc import Mapping
from itertools import compress

import mne
import numpy as np

from .._adapters.input.containers import to_signals
from .._adapters.input.formats.marks import list_marks, set_marks, true_marks
from .._adapters.input.rates import at_own_rate, refusing_misreads
from .._adapters.quality.gaps import clean_stretches
from .._adapters.quality.mains import spread_excerpts
from .._checks import list_names
from .._logging import logger, warn
from .._nodes.channel_roles import named_role
from .._nodes.contact_names import (
    Contact,
    parse_pair,
    without_common_reference,
)
from .._nodes.grids import FEWEST_CONTACTS, find_row_length, joins_rows, may_be_grid
from .._nodes.shafts import find_shafts, scalp_shafts
from .._types import RecordingT, Verbose

_TOLERATED_LOSS = 0.1  # of the good contacts
_CONTACT_LIKE = re.compile(r"(?=\w)[^+]*\d[^+]*", re.I)


def bipolar_pairs(
    info: mne.Info, *, inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked | None = None
) -> dict[str, tuple[str, str]]:
    """Pair each good contact with the next one on its shaft.

    Shafts and numbers are read from names such as ``A1``, ``A'1``, ``RAF-A1``,
    ``RAF1-1``, ``POL LA10`` and ``EEG B'2-Ref``. No pair spans a bad contact or a gap
    in the numbering, since it would be twice as long as the others. If that or their
    names leave more than a tenth of the good contacts in no pair, there is a warning.

    On a grid, no pair joins the end of one row to the start of the next. The rows are
    found from the positions or, with a warning, from the signals of ``inst``. Where
    neither shows them, whatever may be a grid gives a warning: more than 20 contacts,
    or more than 8 that are typed as ECoG or named like a grid.

    Parameters
    ----------
    info : instance of mne.Info
        Its sEEG, ECoG, DBS and EEG channels are paired, except scalp electrodes and
        those named like other inputs, such as ``EKG1``.
    inst : instance of mne.io.Raw | mne.Epochs | mne.Evoked | None
        The recording, of which up to 16 s are read for contacts without positions.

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
    kinds = {
        name: mne.channel_type(info, pick)
        for pick in picks
        if not named_role(name := info.ch_names[pick])
    }
    shafts = find_shafts(list(kinds), info["bads"])
    scalp = scalp_shafts(shafts, kinds)
    on_scalp = {name for shaft in scalp for name in shafts.pop(shaft).values()}
    pairs: dict[str, tuple[str, str]] = {}
    unplaced = {}
    for shaft, channels in shafts.items():
        good = {n: name for n, name in channels.items() if name not in info["bads"]}
        neighbours = {
            _pair_name(shaft, number): (good[number], good[number + 1])
            for number in sorted(good)
            if number + 1 in good
        }
        if not neighbours:
            continue
        ends = np.array([_positions(info, pair) for pair in neighbours.values()])
        steps = ends[:, 1] - ends[:, 0]
        if np.isnan(steps).any():
            unplaced[shaft] = channels
        is_jump = joins_rows(steps, len(channels))
        pairs.update(compress(neighbours.items(), ~is_jump))
    suspects = [shaft for shaft in unplaced if may_be_grid(shaft, shafts[shaft], kinds)]
    candidates = {
        shaft: channels
        for shaft, channels in unplaced.items()
        if shaft in suspects or kinds[channels[min(channels)]] in ("eeg", "ecog")
    }
    lengths = {} if inst is None else _row_lengths(inst, candidates, info["bads"])
    for shaft, length in lengths.items():
        for number in range(length, max(shafts[shaft]), length):
            pairs.pop(_pair_name(shaft, number), None)
    _warn_of_grids(lengths, [shaft for shaft in suspects if shaft not in lengths])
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
    pairs = bipolar_pairs(inst.info, inst=inst) if pairs is None else pairs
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


def _pair_name(shaft: str, number: int) -> str:
    return f"{Contact(shaft, number)}-{Contact(shaft, number + 1)}"


def _row_lengths(
    inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked,
    shafts: Mapping[str, Mapping[int, str]],
    bads: list[str],
) -> dict[str, int]:
    """Give the contacts in a row, for each shaft whose signals show it to be a grid."""
    names = [
        name
        for channels in shafts.values()
        for name in channels.values()
        if len(channels) >= FEWEST_CONTACTS
        and name in inst.ch_names
        and name not in bads
    ]
    if len(names) < FEWEST_CONTACTS:
        return {}
    signals = to_signals(inst, names, None, None, reject_by_annotation=True)
    if not (stretches := clean_stretches(signals, signals.gaps)):
        return {}
    excerpts = spread_excerpts(stretches, signals.sfreq)
    samples = np.array([signals.read(excerpt).real for excerpt in excerpts])
    lengths = {}
    for shaft, channels in shafts.items():
        rows = {n: names.index(name) for n, name in channels.items() if name in names}
        own = samples[:, list(rows.values())]
        if length := find_row_length(list(rows), max(channels), own):
            lengths[shaft] = length
    return lengths


def _warn_of_grids(lengths: Mapping[str, int], unknown: list[str]) -> None:
    for shaft, length in lengths.items():
        warn(
            f"{shaft} may be a grid, and positions are missing. Its signals show rows "
            f"of {length}, so no pair joins two such rows. Give the positions to be "
            "sure."
        )
    if unknown:
        warn(
            f"{list_names(unknown)} may be a grid, and positions are missing. On a "
            "grid, the pairs that span two rows do not join neighbours: give the "
            "positions, or use the average reference."
        )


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
