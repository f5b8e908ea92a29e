"""Each recording's forward model and covariance, as mne-bids-pipeline names them."""

import hashlib
import os
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import mne

from ..._checks import list_names
from ..._types import FilePath
from .._notes import describe_error
from .._settings import Settings
from .._steps.sources.head_model import (
    HeadModel,
    atlas_files,
    check_atlas_is_whole,
    read_head_model,
)
from .dataset import Source, find_label, split_name

# The tasks under which mne-bids-pipeline saves the noise of an empty room or of rest
_NOISE_TASKS = ("noise", "rest")
_KINDS = {"fwd": "forward model", "cov": "noise covariance"}


@dataclass(frozen=True)
class HeadModels:
    """Where to find them. Each of the first two is a file, or a derivative's root."""

    forward: Path
    noise_cov: Path
    subjects_dir: Path | None

    def files(self, source: Source) -> tuple[Path, Path]:
        """Find a recording's forward model and noise covariance, or raise."""
        return _find(self.forward, source, "fwd"), _find(self.noise_cov, source, "cov")

    def read(self, source: Source, settings: Settings) -> HeadModel | None:
        """Read a recording's head model."""
        subjects_dir = self.subjects_dir if settings.parcellation else None
        try:
            return read_head_model(settings, *self.files(source), subjects_dir)
        except (OSError, ValueError) as error:  # Its text goes into the summary.
            folder = re.escape(f"{self.subjects_dir}{os.sep}")
            subject = rf"{folder}[^/\\]*?(?=[/\\]| has )"
            text = re.sub(subject, "SUBJECTS_DIR/SUBJECT", describe_error(error))
            raise ValueError(text) from error

    def digest(self, source: Source, settings: Settings) -> str:
        """Digest the contents of all files that shape a recording's sources."""
        paths = [*self.files(source)]
        if settings.parcellation and self.subjects_dir:
            # A forward model that cannot be read is explained when it is used.
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                src = mne.read_source_spaces(paths[0], verbose="error")
                paths += atlas_files(src, self.subjects_dir, settings.parcellation)
        digest = hashlib.sha256()
        for path in filter(Path.is_file, paths):
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def describe(self, source: Source) -> dict[str, str | None]:
        """Name the files within their derivative. A user's own name is not saved."""
        places = {"Forward": self.forward, "NoiseCovariance": self.noise_cov}
        return {
            key: path.relative_to(place).as_posix() if place.is_dir() else None
            for (key, place), path in zip(
                places.items(), self.files(source), strict=True
            )
        }

    @property
    def stand_ins(self) -> dict[str, str]:
        """The words that take the place of its paths in a text that is saved."""
        places = {
            "SUBJECTS_DIR": self.subjects_dir,
            "NOISE_COV": self.noise_cov,
            "FORWARD": self.forward,
        }
        if self.forward == self.noise_cov:
            places["DERIVATIVE"] = self.forward
        return {str(path): word for word, path in places.items() if path}


def locate_head_models(
    analyses: Sequence[Settings],
    forward: FilePath | None,
    noise_cov: FilePath | None,
    subjects_dir: FilePath | None,
) -> HeadModels | None:
    """Check that the paths are those that the analyses need, and that they exist."""
    with_atlas = (each for each in analyses if each.parcellation)
    check_atlas_is_whole(next(with_atlas, analyses[0]), subjects_dir)
    if not any(each.inverse for each in analyses):
        if forward is not None or noise_cov is not None:
            raise ValueError("A network of sources needs a method: give `inverse` too.")
        return None
    if forward is None or (noise_cov is None and Path(forward).is_file()):
        raise ValueError(
            "A network of sources needs forward models and noise covariances. Give an "
            "mne-bids-pipeline derivative as `forward`, or one subject's files as "
            "`forward` and `noise_cov`."
        )
    paths = [Path(at).absolute() for at in (forward, noise_cov or forward)]
    folder = None if subjects_dir is None else Path(subjects_dir).absolute()
    for path in filter(None, [*paths, folder]):
        if not path.exists():
            raise FileNotFoundError(f"There is no file or folder {path}.")
    return HeadModels(paths[0], paths[1], folder)


def _find(place: Path, source: Source, suffix: str) -> Path:
    """Take the file that fits the recording most closely, and guess at no tie."""
    if not place.is_dir():
        return place
    folder = place / source.relative.parent
    fits = {
        path: fit
        for path in sorted(folder.glob(f"sub-*_{suffix}.fif*"))
        if (fit := _fit(split_name(path)[0], source, suffix)) is not None
    }
    if not fits:
        raise FileNotFoundError(
            f"{folder} holds no {_KINDS[suffix]} (*_{suffix}.fif) for "
            f"{source.path.stem}. Run the source steps of mne-bids-pipeline for it."
        )
    best = [path for path, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        raise ValueError(
            f"{list_names([path.name for path in best])} in {folder} fit "
            f"{source.path.stem} equally well. Keep one {_KINDS[suffix]}."
        )
    return best[0]


def _fit(entities: list[str], source: Source, suffix: str) -> tuple[bool, int] | None:
    """Rate a name: the recording's own task first, then by its number of entities."""
    named = {entity for entity in entities if not entity.startswith("proc-")}
    others = named - set(source.entities)
    is_noise = suffix == "cov" and find_label(entities, "task") in _NOISE_TASKS
    if others and not (is_noise and all(e.startswith("task-") for e in others)):
        return None
    return not others, len(named)
