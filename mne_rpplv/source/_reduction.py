"""Reduce the sources of each region to one signed signal."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._checks import check_choice
from .._nodes.label_regions import Region, find_regions, source_positions

MODES = ("mean_flip", "mean", "pca_flip", "max")


class Reduced(NamedTuple):
    """One epoch's rows, and the weights that "pca_flip" gave each region's sources."""

    rows: NDArray
    filters: list[NDArray] | None = None


class Reduction:
    """The way from source components to label signals, in three steps.

    1. ``matrix`` is the linear part. It can be folded into an inverse operator.
    2. `reduce` applies a non-linear mode to the rows of one epoch.
    3. `orient` gives each region one direction for all epochs: the sign of a principal
       component, or the axis along which a volume's mean current vector is taken.

    ``axes``, shape (n_sources, 3, 3), holds the directions of each source's three
    components; None stands for one component for each source.
    """

    def __init__(
        self,
        labels: Any,
        src: Any,
        vertices: Sequence[NDArray],
        *,
        mode: str,
        allow_empty: bool,
        axes: NDArray | None = None,
    ) -> None:
        check_choice("mode", mode, MODES)
        self.mode, self.is_linear = mode, mode.startswith("mean")
        self.is_magnitude = mode == "max"  # Or the sources have no sign to start with
        if not self.is_linear and src.kind not in ("surface", "mixed"):
            raise ValueError(
                f"mode={mode!r} is for cortical labels. Use 'mean' in a volume."
            )
        self.regions = find_regions(labels, src, vertices, allow_empty)
        self.names = [region.name for region in self.regions]
        points = source_positions(src, vertices)
        self.positions = np.array(
            [np.average(points[r.sources], 0, r.weights) for r in self.regions]
        )
        self.coord_frame = src[0]["coord_frame"]
        self._is_vector = [axes is not None and r.flip is None for r in self.regions]

        normals = None if axes is None else _normal_components(axes, src, vertices)
        parts = [self._linear_part(region, axes, normals) for region in self.regions]
        n_components = len(points) * (1 if axes is None else 3)
        for part in parts:
            part.resize((part.shape[0], n_components))
        self.matrix = sparse.vstack(parts, format="csr")
        self._splits = np.cumsum([part.shape[0] for part in parts])[:-1]

    def _linear_part(
        self, region: Region, axes: NDArray | None, normals: NDArray | None
    ) -> sparse.csr_array:
        sources, weights = region.sources, region.weights
        rows = np.zeros(len(sources), int)
        if region.flip is not None and self.mode == "mean_flip":
            weights = weights * region.flip
        elif region.flip is not None and not self.is_linear:
            rows, weights = np.arange(len(sources)), np.ones(len(sources))
        if axes is None or normals is None:
            return sparse.csr_array((weights, (rows, sources)))
        columns = (3 * sources[:, None] + np.arange(3)).ravel()
        if region.flip is not None:
            values = (weights[:, None] * normals[sources]).ravel()
            part = sparse.csr_array((values, (np.repeat(rows, 3), columns)))
            part.eliminate_zeros()
            return part
        values = (weights[:, None, None] * axes[sources]).ravel()
        xyz = np.tile(np.arange(3), len(columns))
        return sparse.csr_array((values, (xyz, np.repeat(columns, 3))))

    def reduce(self, blocks: Callable[[], Iterable[NDArray]]) -> Reduced:
        """Reduce one epoch, whose rows (see ``matrix``) come in blocks of samples."""
        if self.is_linear:
            return Reduced(np.hstack(list(blocks())))
        filters = self._principal_filters(blocks()) if self.mode == "pca_flip" else None
        reduced = []
        for block in blocks():
            groups = np.split(block, self._splits)
            for index, region in enumerate(self.regions):
                if region.flip is not None and filters is not None:
                    groups[index] = filters[index] @ groups[index]
                elif region.flip is not None:
                    groups[index] = np.abs(groups[index]).max(axis=0)
            reduced.append(np.vstack(groups))
        return Reduced(np.hstack(reduced), filters)

    def reduce_whole(self, rows: NDArray) -> Reduced:
        """Reduce one epoch whose rows are all at hand."""
        return self.reduce(lambda: [rows])

    def _principal_filters(self, blocks: Iterable[NDArray]) -> list[NDArray]:
        """Weight sources as MNE's "pca_flip" does, from their products alone."""
        products: list[Any] = [0.0] * len(self.regions)
        for block in blocks:
            for index, rows in enumerate(np.split(block, self._splits)):
                products[index] += _products(rows)
        filters = []
        for region, product in zip(self.regions, products, strict=True):
            powers, directions = np.linalg.eigh(product)
            weights = directions[:, -1]
            if region.flip is not None and powers[-1] > 0:
                scale = np.sqrt(powers.sum() / (len(powers) * powers[-1]))
                weights = weights * scale * np.copysign(1, weights @ region.flip)
            filters.append(weights)
        return filters

    def orient(
        self, epochs: Sequence[Reduced], is_clean: NDArray | None = None
    ) -> NDArray:
        """Join the epochs into signals, shape (n_epochs, n_regions, n_times).

        ``is_clean`` marks the times that may decide a volume region's direction.
        """
        signals = np.array([epoch.rows for epoch in epochs])
        if any(self._is_vector):
            signals = self._project_volumes(signals, is_clean)
        if filters := [epoch.filters for epoch in epochs if epoch.filters]:
            for index, region in enumerate(self.regions):
                if region.flip is not None:
                    weights = np.array([of_epoch[index] for of_epoch in filters])
                    signals[_is_reversed(weights, region.flip), index] *= -1
        return signals

    def _project_volumes(self, reduced: NDArray, is_clean: NDArray | None) -> NDArray:
        """Project volume regions on their direction of greatest variance."""
        splits = np.cumsum([3 if is_vector else 1 for is_vector in self._is_vector])
        signals = np.split(reduced, splits[:-1], axis=1)
        for index in np.flatnonzero(self._is_vector):
            clean = signals[index][..., slice(None) if is_clean is None else is_clean]
            clean = clean - clean.mean(-1, keepdims=True) * (clean.shape[-1] > 1)
            direction = np.linalg.eigh(_products(np.hstack(list(clean))))[1][:, -1]
            direction *= np.sign(direction[np.abs(direction).argmax()])
            signals[index] = direction[None] @ signals[index]
        return np.concatenate(signals, axis=1)


def _is_reversed(weights: NDArray, flip: NDArray) -> NDArray[np.bool_]:
    """Mark the epochs whose weights, (n_epochs, n_sources), oppose the others'.

    The flips alone leave the sign to chance where a pattern is nearly orthogonal to
    them, so the pattern that the epochs share has an equal say.
    """
    weights = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    shared = np.linalg.svd(weights, full_matrices=False)[2][0]
    shared *= np.copysign(1, shared @ flip)
    return weights @ (shared + flip / np.sqrt(len(flip))) < 0


def _products(rows: NDArray) -> NDArray[np.float64]:
    rows = np.nan_to_num(rows)  # gaps under BAD annotations
    return (rows @ rows.conj().T).real


def _normal_components(axes: NDArray, src: Any, vertices: Sequence[NDArray]) -> NDArray:
    """Express each cortical normal in its source's own axes, shape (n_sources, 3)."""
    normals = np.tile([0.0, 0.0, 1.0], (len(axes), 1))
    if src.kind not in ("surface", "mixed"):
        return normals
    n_cortical = len(vertices[0]) + len(vertices[1])
    if np.allclose(axes[:n_cortical], np.eye(3), atol=1e-6):
        if src[0]["coord_frame"] != mne.io.constants.FIFF.FIFFV_COORD_HEAD:
            raise ValueError(
                "Vector estimates point in head coordinates, but src is in MRI "
                "coordinates. Pass inverse_operator['src'] as src."
            )
        blank = mne.VectorSourceEstimate(
            np.zeros((n_cortical, 3, 1)), list(vertices[:2]), 0, 1
        )
        normals[:n_cortical] = blank.project("normal", src[:2])[1]
    return normals
