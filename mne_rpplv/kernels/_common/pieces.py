"""Continuous pieces of signals, as the lagged kernels take them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Pieces: TypeAlias = NDArray[Any] | Iterable[NDArray[Any]]


@dataclass(frozen=True)
class Rereadable:
    """Pieces that are read anew on every pass, and so never held all at once."""

    read: Callable[[], Iterable[NDArray[Any]]]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return iter(self.read())


def checked_pieces(pieces: Pieces, *, real: bool) -> Iterator[NDArray[Any]]:
    """Yield finite double-precision arrays, shape (n_nodes, n_samples), or raise."""
    n_nodes = None
    for piece in [pieces] if getattr(pieces, "ndim", None) == 2 else pieces:
        piece = np.asarray(piece)
        if piece.ndim != 2 or n_nodes not in (None, len(piece)):
            raise ValueError(
                "Every piece must have shape (n_nodes, n_samples), with the same "
                f"nodes, got {piece.shape}."
            )
        if real and np.iscomplexobj(piece):
            raise TypeError("The signals must be real. Pass their real part.")
        piece = piece.astype(complex if np.iscomplexobj(piece) else float, copy=False)
        if not (is_finite := np.isfinite(piece.sum(axis=1))).all():
            raise ValueError(
                f"Rows {np.flatnonzero(~is_finite).tolist()} hold NaN or infinite "
                "values. Leave those rows or samples out."
            )
        n_nodes = len(piece)
        yield piece
    if n_nodes is None:
        raise ValueError("There are no pieces: the iterable is empty or already spent.")


def rereadable(pieces: Pieces) -> Rereadable:
    """Allow several passes over real pieces. Only an iterator has to be stored."""
    source = list(pieces) if isinstance(pieces, Iterator) else pieces
    return Rereadable(lambda: checked_pieces(source, real=True))
