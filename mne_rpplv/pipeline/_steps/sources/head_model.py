"""The forward model, the noise covariance and the atlas: read and checked."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne

from ...._adapters.input.sensors import in_native_order
from ...._checks import list_names
from ...._types import FilePath
from ..._notes import describe_error
from ..._settings import Settings

_HEMISPHERES = ("lh", "rh")
_NO_REGIONS = ("unknown", "???", "medial_wall", "background", "corpuscallosum")


@dataclass(frozen=True)
class HeadModel:
    """What a source network needs besides the recording."""

    forward: mne.Forward
    noise_cov: mne.Covariance
    atlas: list[mne.Label] | Path | None  # A path for a volume; None finds regions.
    identifiers: list[str]  # Its paths, which are never saved


def read_head_model(
    settings: Settings,
    forward: mne.Forward | FilePath | None,
    noise_cov: mne.Covariance | FilePath | None,
    subjects_dir: FilePath | None,
) -> HeadModel | None:
    """Read what the settings' inverse needs. Without an inverse there is nothing."""
    parts = {"forward": forward, "noise_cov": noise_cov, "inverse": settings.inverse}
    missing = [name for name, part in parts.items() if part is None]
    if 0 < len(missing) < len(parts):
        raise ValueError(
            "A network of sources needs a forward model, a noise covariance and an "
            f"inverse method: give {list_names([f'`{name}`' for name in missing])} too."
        )
    check_atlas_is_whole(settings, subjects_dir)
    if missing:
        return None
    model = _read(forward, mne.Forward, mne.read_forward_solution, "forward model")
    noise = _read(noise_cov, mne.Covariance, mne.read_cov, "noise covariance")
    noise = in_native_order(noise)
    src = model["src"]
    if settings.inverse == "MEM" and src.kind != "surface":
        raise ValueError(
            f"MEM needs a cortical mesh, but the forward model has a {src.kind} source "
            "space. Choose a linear inverse, such as sLORETA."
        )
    atlas = None
    if settings.parcellation is not None and subjects_dir is not None:
        atlas = _read_atlas(src, Path(subjects_dir), settings.parcellation)
    paths = [Path(at) for at in (forward, noise_cov) if isinstance(at, str | Path)]
    private = [text for path in paths for text in (str(path), path.name)]
    if subjects_dir is not None:
        private += [
            str(subjects_dir),
            str(Path(subjects_dir, src[0]["subject_his_id"])),
        ]
    return HeadModel(model, noise, atlas, [text for text in private if len(text) > 2])


def check_atlas_is_whole(settings: Settings, subjects_dir: FilePath | None) -> None:
    """Refuse an atlas without its folder, and a folder without an atlas."""
    if (subjects_dir is None) != (settings.parcellation is None):
        raise ValueError(
            "The regions of an atlas need both `subjects_dir` and `parcellation`. Give "
            "both, or neither for the regions that are most active."
        )


def atlas_files(src: mne.SourceSpaces, subjects_dir: Path, name: str) -> list[Path]:
    """Give the files of a parcellation, for the subject of a source space."""
    if not (subject := src[0].get("subject_his_id")):
        raise ValueError(
            "The forward model does not name its FreeSurfer subject, so its atlas "
            "cannot be found. Make it anew, or use the regions that are most active."
        )
    if src.kind in ("surface", "mixed"):
        folder = subjects_dir / subject / "label"
        return [folder / f"{side}.{name}.annot" for side in _HEMISPHERES]
    return [subjects_dir / subject / "mri" / f"{name}.mgz"]


def _read(given: Any, kind: type, reader: Callable[..., Any], what: str) -> Any:
    if isinstance(given, kind):
        return given
    if not isinstance(given, str | Path):
        raise TypeError(
            f"The {what} must be an mne.{kind.__name__} or its path, got "
            f"{type(given).__name__}."
        )
    if not Path(given).is_file():
        raise FileNotFoundError(f"There is no {what} {given}.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*MNE naming conventions")
            return reader(given, verbose="warning")
    except Exception as error:  # A file of another kind can fail in any way.
        raise ValueError(
            f"{given} could not be read as a {what}. {describe_error(error)}"
        ) from error


def _read_atlas(
    src: mne.SourceSpaces, subjects_dir: Path, name: str
) -> list[mne.Label] | Path:
    files = atlas_files(src, subjects_dir, name)
    if absent := [path for path in files if not path.is_file()]:
        others = sorted(path.stem[3:] for path in absent[0].parent.glob("lh.*.annot"))
        raise FileNotFoundError(
            f"There is no atlas {absent[0]}, for the subject that the forward model "
            "names. "
            + (f"It has {list_names(others)}." if others else "Check `subjects_dir`.")
        )
    if len(files) == 1:
        return files[0]
    folder = files[0].parents[1]
    for side, part in zip(_HEMISPHERES, src, strict=False):
        points, _ = mne.read_surface(folder / f"surf/{side}.white", verbose="warning")
        if len(points) != part["np"]:
            raise ValueError(
                f"The cortex in {folder} has {len(points)} vertices in {side}, and "
                f"that of the forward model {part['np']}. Give the `subjects_dir` "
                "that the forward model was made from."
            )
    labels = mne.read_labels_from_annot(
        folder.name, name, subjects_dir=subjects_dir, verbose="warning"
    )
    return [each for each in labels if not each.name.lower().startswith(_NO_REGIONS)]
