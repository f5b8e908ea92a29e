"""Finding the recordings of a BIDS dataset."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..._checks import list_names
from ..._logging import warn

# Each is the name of a folder, and the suffix of the recordings in it.
DATATYPES = ("ieeg", "eeg", "meg")

# The file to open, where several share a name. Any other is tried last.
_FORMATS: tuple[str, ...] = (".vhdr", ".edf", ".bdf", ".set", ".fif", ".mefd", ".nwb")
_FORMATS += (".ds", ".con", ".sqd")
# What lies beside MEG recordings under their suffix, and holds no brain signal
_NO_BRAIN = {"acq-calibration", "acq-crosstalk", "sub-emptyroom", "task-noise"}
_ENTITY_KEYS = {"subject": "sub", "session": "ses", "task": "task"}
_SPLIT = re.compile(r"_split-(\d+)(?=_)")


def split_name(path: Path) -> tuple[list[str], str, str]:
    """Split a BIDS name into its entities (``"sub-01"``), suffix and extension."""
    *entities, ending = path.name.split("_")
    suffix, dot, extension = ending.partition(".")
    return entities, suffix, dot + extension.lower()


def find_label(entities: Sequence[str], key: str) -> str | None:
    """Return the label of one entity: "01" for the key "sub"."""
    pairs = (entity.partition("-") for entity in entities)
    return next((label for own, _, label in pairs if own == key), None)


@dataclass(frozen=True)
class Source:
    """One recording of a dataset, whether or not it can be read."""

    root: Path
    path: Path  # What is opened
    files: tuple[Path, ...]  # All that holds its signals: headers, markers and splits
    problem: str | None = None  # Why it cannot be analysed, if its name shows that

    @property
    def entities(self) -> list[str]:
        """The parts of the name before its suffix, such as ``"sub-01"``."""
        return split_name(self.path)[0]

    @property
    def datatype(self) -> str:
        """The suffix of the name, such as ``"ieeg"``."""
        return split_name(self.path)[1]

    @property
    def relative(self) -> Path:
        """The path from the dataset's root."""
        return self.path.relative_to(self.root)

    def label(self, key: str) -> str | None:
        """Return the label of one entity: "01" for the key "sub"."""
        return find_label(self.entities, key)


def find_recordings(root: Path, **wanted: Sequence[str] | None) -> list[Source]:
    """List the recordings whose subject, session and task have the wanted labels."""
    if not root.is_dir():
        raise FileNotFoundError(f"There is no folder {root}.")
    sources = [
        source for folder in _data_folders(root) for source in _sources(root, folder)
    ]
    if not sources:
        raise ValueError(
            f"{root} holds no iEEG, EEG or MEG recording. Give the root of a BIDS "
            "dataset: the folder with the sub-* folders."
        )
    for entity, given in wanted.items():
        if given is None:
            continue
        key = _ENTITY_KEYS[entity]
        given = [given] if isinstance(given, str) else given
        labels = {str(label).removeprefix(f"{key}-") for label in given}
        present = set(filter(None, (source.label(key) for source in sources)))
        if not labels or labels - present:
            absent = list_names(sorted(labels - present))
            raise ValueError(
                f"No recording has the {entity} {absent}. "
                f"There is {list_names(sorted(present)) or 'none'}."
            )
        sources = [source for source in sources if source.label(key) in labels]
    return sorted(sources, key=lambda source: source.path)


def _data_folders(root: Path) -> Iterator[Path]:
    for subject in _listing(root, "sub-"):
        for folder in _listing(subject, ("ses-", *DATATYPES)):
            inner = _listing(folder) if folder.name.startswith("ses-") else [folder]
            yield from (path for path in inner if path.name in DATATYPES)


def _listing(folder: Path, prefix: str | tuple[str, ...] = "") -> list[Path]:
    """List a folder, dead links included."""
    try:
        return sorted(path for path in folder.iterdir() if path.name.startswith(prefix))
    except NotADirectoryError:
        return []
    except OSError as error:
        warn(f"The recordings in {folder} are left out: {error.strerror}.")
        return []


def _sources(root: Path, folder: Path) -> Iterator[Source]:
    groups = defaultdict(list)
    for path in _listing(folder, "sub-"):
        entities, suffix, extension = split_name(path)
        if suffix == "meg" and not _NO_BRAIN.isdisjoint(entities):
            continue
        if suffix in DATATYPES and extension != ".json":
            # MNE reads the later parts of a FIF file with the first.
            name = _SPLIT.sub("_split", path.name) if extension == ".fif" else None
            groups[name or (*entities, suffix)].append(path)
    for files in groups.values():
        first, *others = sorted(files, key=_rank)
        yield Source(root, first, tuple(files), _split_problem(first))
        for path in others:
            if _rank(first) < _rank(path) < len(_FORMATS):
                problem = (
                    f"{first.name} has the same name, and is analysed. Remove one of "
                    "the two, or give it an acq label."
                )
                yield Source(root, path, (path,), problem)


def _rank(path: Path) -> int:
    extension = split_name(path)[2]
    return _FORMATS.index(extension) if extension in _FORMATS else len(_FORMATS)


def _split_problem(path: Path) -> str | None:
    if (split := _SPLIT.search(path.name)) is None or int(split[1]) <= 1:
        return None
    return (
        "It is a later part of a split recording, and no first part in FIF leads to "
        "it. Restore that part, or name each part as a run with its own events."
    )
