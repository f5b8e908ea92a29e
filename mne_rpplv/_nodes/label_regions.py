"""Which sources make up each label, in surface, volume and mixed source spaces."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import mne
import nibabel
import numpy as np
from numpy.typing import NDArray

from .._checks import list_names
from .._logging import logger, warn

# MNE has no label for a volume, so a comment tells such labels from cortical ones.
GRID_COMMENT = "Vertices of a volume source space"


class Region(NamedTuple):
    """A label's sources (rows of an estimate) and their weights in its mean.

    ``flip`` holds the signs that align a cortical label's normals, None in a volume.
    """

    name: str
    sources: NDArray[np.intp]
    weights: NDArray[np.float64]
    flip: NDArray[np.float64] | None = None


def source_positions(src: Any, vertices: Sequence[NDArray]) -> NDArray[np.float64]:
    """Give each source's position in metres, in the frame of ``src``."""
    return np.concatenate([s["rr"][v] for s, v in zip(src, vertices, strict=True)])


def used_vertices(src: Any) -> list[NDArray]:
    """List the vertices in use in each part of a source space."""
    return [part["vertno"] for part in src]


def check_source_space(src: Any, stc: Any) -> None:
    """Raise unless the estimate ``stc`` lives on the source space ``src``."""
    if not isinstance(src, mne.SourceSpaces):
        raise TypeError(
            f"src must be SourceSpaces, such as inverse_operator['src'], got "
            f"{type(src).__name__}."
        )
    if not hasattr(stc, "vertices") or not hasattr(stc, "tstep"):
        raise TypeError(f"Expected source estimates, got {type(stc).__name__}.")
    _check_subject("The source estimate", stc.subject, src)
    if len(stc.vertices) != len(src) or not all(
        np.isin(vertices, part["vertno"]).all()
        for vertices, part in zip(stc.vertices, src, strict=True)
    ):
        raise ValueError(
            "The source estimate has vertices that src lacks. Pass the src of the "
            "inverse operator or forward model that made the estimate."
        )


def find_regions(
    labels: Any, src: Any, vertices: Sequence[NDArray], allow_empty: bool
) -> list[Region]:
    """Resolve ``labels`` to the rows of an estimate that has ``vertices``."""
    offsets = np.cumsum([0, *map(len, vertices)])
    is_whole_atlas = isinstance(labels, str | PathLike)
    if isinstance(labels, mne.Label | mne.BiHemiLabel):
        labels = [labels]
    if src.kind in ("surface", "mixed"):
        regions = list(_cortical_regions(labels, src, vertices, offsets))
        regions += _named_volumes(src, offsets, start=2)
    elif labels is None:
        regions = _named_volumes(src, offsets, start=0)
    elif is_whole_atlas:
        regions = list(_atlas_regions(labels, None, src, vertices))
    elif len(labels) == 2 and isinstance(labels[0], str | PathLike):
        regions = list(_atlas_regions(labels[0], labels[1], src, vertices))
    else:
        regions = list(_grid_regions(labels, vertices))

    repeated = [name for name, n in Counter(r.name for r in regions).items() if n > 1]
    if repeated:
        raise ValueError(
            f"Several labels are called {list_names(repeated)}. Give each its own name."
        )
    empty = [region.name for region in regions if not len(region.sources)]
    if empty:
        message = f"The source space has no source in {list_names(empty, most=100)}."
        if not (allow_empty or is_whole_atlas):
            raise ValueError(f"{message} Pass allow_empty=True to leave them out.")
        (logger.info if is_whole_atlas else warn)(f"{message} They are left out.")
    if len(empty) == len(regions):
        raise ValueError("labels must hold at least one label that has a source.")
    return [region for region in regions if len(region.sources)]


def freesurfer_regions(atlas: NDArray, remedy: str) -> dict[float, str]:
    """Name an atlas's values by FreeSurfer's table, unless it is numbered otherwise."""
    names = {value: name for name, value in mne.read_freesurfer_lut()[0].items()}
    # Most other atlases count from 1, which the table lists but recon-all never writes.
    del names[1]
    present = np.unique(np.nan_to_num(atlas[atlas != 0])).tolist()
    if foreign := [value for value in present if value not in names]:
        raise ValueError(
            f"The atlas is not numbered as FreeSurfer's are: it has the values "
            f"{list_names(foreign)}. {remedy}"
        )
    return {value: names[value] for value in present if value}


def _plain_mean(name: str, sources: NDArray, flip: NDArray | None = None) -> Region:
    return Region(name, sources, np.ones(len(sources)) / max(len(sources), 1), flip)


def _check_subject(what: str, subject: str | None, src: Any) -> None:
    expected = src[0].get("subject_his_id")
    if subject and expected and subject != expected:
        raise ValueError(
            f"{what} belongs to subject {subject!r} but the source space to "
            f"{expected!r}. Morph it first (see mne.morph_labels)."
        )


def _cortical_regions(
    labels: Any, src: Any, vertices: Sequence[NDArray], offsets: NDArray
) -> Iterator[Region]:
    if not isinstance(labels, Sequence) or not all(
        isinstance(label, mne.Label | mne.BiHemiLabel)
        and getattr(label, "comment", "") != GRID_COMMENT
        for label in labels
    ):
        raise TypeError(
            "For a cortical source space, labels must be a list of mne.Label, as from "
            "mne.read_labels_from_annot."
        )
    for number, label in enumerate(labels):
        name = label.name or f"label-{number}"
        _check_subject(f"Label {name}", label.subject, src)
        sources, normals = [], []
        for part in [label.lh, label.rh] if label.hemi == "both" else [label]:
            side = ("lh", "rh").index(part.hemi)
            rows = np.flatnonzero(np.isin(vertices[side], part.vertices))
            sources.append(offsets[side] + rows)
            normals.append(src[side]["nn"][vertices[side][rows]])
        yield _plain_mean(name, np.concatenate(sources), _flips(np.vstack(normals)))


def _flips(normals: NDArray) -> NDArray[np.float64]:
    """Align normals with their main direction, as mne.label_sign_flip does."""
    along = normals @ np.linalg.eigh(normals.T @ normals)[1][:, -1]
    return np.sign(along if along.sum() >= 0 else -along)


def _named_volumes(src: Any, offsets: NDArray, start: int) -> list[Region]:
    return [
        _plain_mean(
            src[index].get("seg_name") or f"volume-{index - start}",
            np.arange(offsets[index], offsets[index + 1]),
        )
        for index in range(start, len(src))
    ]


def _grid_regions(labels: Any, vertices: Sequence[NDArray]) -> Iterator[Region]:
    for number, label in enumerate(labels):
        if not isinstance(label, mne.Label) or label.comment != GRID_COMMENT:
            raise TypeError(
                "For a volume source space, labels must be the path of an atlas, "
                "(path, names), or labels from find_active_regions. Labels of the "
                "cortical surface do not apply."
            )
        rows = np.flatnonzero(np.isin(np.concatenate(vertices), label.vertices))
        yield _plain_mean(label.name or f"label-{number}", rows)


def _atlas_regions(
    path: Any, wanted: Any, src: Any, vertices: Sequence[NDArray]
) -> Iterator[Region]:
    """Average the estimate, interpolated to the MRI, over each region's voxels."""
    grid = src[0]
    if grid.get("interpolator") is None:
        raise ValueError(
            "An atlas needs a volume source space that knows its MRI. Make it with "
            "mne.setup_volume_source_space(subject, mri='T1.mgz')."
        )
    image: Any = nibabel.load(path)
    image = nibabel.MGHImage.from_image(image)
    shape = tuple(grid[f"mri_{side}"] for side in ("width", "height", "depth"))
    to_scanner = grid["mri_ras_t"]["trans"] @ grid["vox_mri_t"]["trans"]
    if image.shape != shape or not np.allclose(
        image.affine[:3], 1e3 * to_scanner[:3], atol=1e-2
    ):
        raise ValueError(
            f"The atlas {path} is not on the voxel grid of the MRI that the source "
            f"space was made with. Resample it to that MRI."
        )
    atlas = np.asarray(image.dataobj).ravel(order="F")
    if not isinstance(wanted, Mapping):
        table = mne.read_freesurfer_lut()[0]
        present = freesurfer_regions(atlas, "Pass (path, {name: voxel value}).")
        wanted = list(present.values()) if wanted is None else wanted
        wanted = [wanted] if isinstance(wanted, str) else wanted
        if unknown := [name for name in wanted if name not in table]:
            raise ValueError(
                f"FreeSurfer has no region called {list_names(unknown)}. For another "
                f"atlas, pass (path, {{name: voxel value}})."
            )
        wanted = {name: table[name] for name in wanted}
    interpolator = grid["interpolator"].tocsr()
    for name, value in wanted.items():
        voxels = np.flatnonzero(atlas == value)
        totals = np.asarray(interpolator[voxels].sum(axis=0, dtype=float)).ravel()
        weights = totals[np.concatenate(vertices)] / max(len(voxels), 1)
        yield Region(name, np.flatnonzero(weights), weights[weights != 0])
