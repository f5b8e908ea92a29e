"""The products of all nodes' lagged samples, from which autoregressions follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._threads import count_threads, thread_map

# Products square the condition number. Beyond this one they keep under 8 digits.
_MAX_CONDITION = 1e8
# Keeps the first factorisation alive where rounding has swamped the products.
_RIDGE = 1e-13
_BATCH_VALUES = 2**22
_TASK_COLUMNS = 512
_MAX_COLUMNS = 20_000


class DegenerateNodes(ValueError):
    """Nodes that are predicted exactly: ``jointly``, or each by its own past."""

    def __init__(self, nodes: Iterable[int], jointly: bool = False) -> None:
        self.nodes, self.jointly = sorted(int(node) for node in nodes), jointly
        super().__init__(self.nodes, jointly)

    def __str__(self) -> str:
        return (
            f"The lagged samples of rows {self.nodes} are linearly dependent, so no "
            "autoregression can be fitted. Leave such rows out, or lower the order."
        )


@dataclass(frozen=True)
class LaggedProducts:
    """Centred products of each node's columns: lags 1 to ``order``, then the present.

    Each node's columns are made orthonormal in that sequence, so the last one is the
    node's innovation, and the first q span its past up to lag q.
    """

    products: NDArray[np.float64]  # (n_nodes, order + 1, n_nodes, order + 1)
    # (n_nodes, order + 1, order + 1), lower triangular: samples to orthonormal columns
    bases: NDArray[np.float64]
    n_rows: int


def count_rows(lengths: Iterable[int], order: int) -> int:
    """Count the samples that have ``order`` earlier ones in their own piece."""
    return sum(max(length - order, 0) for length in lengths)


def lagged_products(
    pieces: Iterable[NDArray[np.float64]], order: int, n_jobs: int | None
) -> LaggedProducts:
    """Pool the products of the pieces. Nearly singular data is read a second time."""
    products, means, n_rows = shifted_products(pieces, order, n_jobs)
    bases, is_accurate = _orthonormal_bases(products)
    if not is_accurate:
        # As in CholeskyQR2: columns that are nearly orthonormal lose nothing squared.
        _multiply_out(products, pieces, means, bases, n_jobs)
        refinement, is_accurate = _orthonormal_bases(products)
        if not is_accurate:
            raise DegenerateNodes(np.flatnonzero(_ill_conditioned(products)))
        change_basis(products, refinement)
        return LaggedProducts(products, refinement @ bases, n_rows)
    change_basis(products, bases)
    return LaggedProducts(products, bases, n_rows)


def column_lags(order: int) -> NDArray[np.intp]:
    """Give the lag of each column."""
    return np.roll(np.arange(order + 1), -1)


def shifted_products(
    pieces: Iterable[NDArray[np.float64]], order: int, n_jobs: int | None
) -> tuple[NDArray[np.float64], NDArray[np.float64], int]:
    """Give the centred products, each node's mean and the number of rows.

    Delaying two columns by one more sample only adds a row at the start of each piece
    and drops one at its end. So order + 1 matrix products give all the others.
    """
    with_present: Any = 0.0  # [lag, i, j]: the sum of x_i(t) x_j(t - lag)
    present_sum: Any = 0.0
    offset, n_rows, heads, tails = None, 0, [], []
    for piece in pieces:
        if piece.shape[1] <= order:
            continue
        if offset is None:  # A large offset would swamp the products.
            _check_size(len(piece), order)
            offset = piece.mean(axis=1, keepdims=True)
        piece = piece - offset
        with_present = with_present + _products_with_present(piece, order, n_jobs)
        present_sum = present_sum + piece[:, order:].sum(axis=1, keepdims=True)
        heads.append(piece[:, order - 1 :: -1].copy())
        tails.append(piece[:, : -order - 1 : -1].copy())
        n_rows += piece.shape[1] - order
    if offset is None:
        raise ValueError(f"An order of {order} samples is not shorter than any piece.")

    n_nodes, lags = len(offset), column_lags(order)
    edges = np.array(heads + tails).reshape(-1, n_nodes, order)
    signed = edges * np.repeat([1.0, -1.0], len(heads))[:, None, None]
    sums = np.hstack([present_sum, signed.sum(axis=0)]).cumsum(axis=1)
    products = np.empty((n_nodes, order + 1, n_nodes, order + 1))
    for node in range(n_nodes):
        row = np.empty((order + 1, n_nodes, order + 1))  # By lag
        row[0] = with_present[:, node].T
        row[:, :, 0] = with_present[:, :, node]
        steps = np.tensordot(signed[:, node], edges, axes=(0, 0))
        for lag in range(order):
            row[lag + 1, :, 1:] = row[lag, :, :-1] + steps[lag]
        row -= sums[node, :, None, None] * (sums / n_rows)
        products[node] = row[lags][:, :, lags]
    return products, offset + present_sum / n_rows, n_rows


def _products_with_present(
    piece: NDArray[np.float64], order: int, n_jobs: int | None
) -> NDArray[np.float64]:
    n_samples = piece.shape[1]

    def at(lag: int) -> NDArray[np.float64]:
        return piece[:, order:] @ piece[:, order - lag : n_samples - lag].T

    is_large = len(piece) * piece.size > _BATCH_VALUES
    return np.array(list(thread_map(at, range(order + 1), n_jobs if is_large else 1)))


def _multiply_out(
    products: NDArray[np.float64],
    pieces: Iterable[NDArray[np.float64]],
    means: NDArray[np.float64],
    bases: NDArray[np.float64],
    n_jobs: int | None,
) -> None:
    """Overwrite ``products`` with those of the columns in the given bases."""
    size = bases.shape[0] * bases.shape[1]
    flat = products.reshape(size, size)
    flat[:] = 0.0
    width = min(_TASK_COLUMNS, -(-size // count_threads(n_jobs)))
    bands = [slice(start, start + width) for start in range(0, size, width)]

    def add(task: tuple[NDArray[np.float64], slice]) -> None:
        columns, band = task
        flat[band, : band.start] += columns[band] @ columns[: band.start].T
        flat[band, band] += columns[band] @ columns[band].T

    sums, n_rows = np.zeros(size), 0
    for columns in _columns(pieces, means, bases):
        list(thread_map(add, [(columns, band) for band in bands[::-1]], n_jobs))
        sums += columns.sum(axis=1)
        n_rows += columns.shape[1]
    for band in bands:
        flat[: band.start, band] = flat[band, : band.start].T
    for band in bands:
        flat[band] -= np.outer(sums[band], sums / n_rows)


def _columns(
    pieces: Iterable[NDArray[np.float64]],
    means: NDArray[np.float64],
    bases: NDArray[np.float64],
) -> Iterator[NDArray[np.float64]]:
    """Yield the transposed design matrix in the given bases, some rows at a time."""
    n_nodes, order = len(bases), bases.shape[1] - 1
    n_rows = _BATCH_VALUES // (n_nodes * (order + 1))
    for piece in pieces:
        for start in range(0, piece.shape[1] - order, n_rows):
            samples = piece[:, start : start + n_rows + order] - means
            shifted = sliding_window_view(samples, samples.shape[1] - order, axis=1)
            columns = bases @ np.take(shifted, order - column_lags(order), axis=1)
            yield columns.reshape(n_nodes * (order + 1), -1)


def _own_correlations(
    products: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give the correlations within each node's columns, and the columns' norms."""
    own = np.einsum("iaib->iab", products)
    squares = np.einsum("iaa->ia", own)
    if (is_flat := (squares <= 0).any(axis=1)).any():
        raise DegenerateNodes(np.flatnonzero(is_flat))
    norms = np.sqrt(squares)
    return own / norms[:, :, None] / norms[:, None, :], norms


def _ill_conditioned(products: NDArray[np.float64]) -> NDArray[np.bool_]:
    spectra = np.linalg.eigvalsh(_own_correlations(products)[0])
    return spectra[:, 0] * _MAX_CONDITION < spectra[:, -1]


def _orthonormal_bases(
    products: NDArray[np.float64],
) -> tuple[NDArray[np.float64], bool]:
    """Give bases that make each node's columns orthonormal, and if they are exact."""
    correlations, norms = _own_correlations(products)
    is_accurate = not _ill_conditioned(products).any()
    if not is_accurate:
        lowest = np.linalg.eigvalsh(correlations)[:, :1, None]
        ridge = _RIDGE - 2 * np.minimum(lowest, 0.0)
        correlations += ridge * np.eye(norms.shape[1])
    inverses = np.tril(np.linalg.inv(np.linalg.cholesky(correlations)))
    return inverses / norms[:, None, :], is_accurate


def change_basis(products: NDArray[np.float64], bases: NDArray[np.float64]) -> None:
    """Overwrite the products of samples with those of the columns in ``bases``."""
    for basis, row in zip(bases, products, strict=True):
        left = np.tensordot(basis, row, axes=1).swapaxes(0, 1)
        row[:] = (left @ bases.swapaxes(1, 2)).swapaxes(0, 1)


def _check_size(n_nodes: int, order: int) -> None:
    if (size := n_nodes * (order + 1)) > _MAX_COLUMNS:
        raise ValueError(
            f"{n_nodes} nodes at order {order} need {8e-9 * size**2:.1f} GB for their "
            "lagged products. Use fewer nodes or a lower order (or max_order); "
            "resampling lets a low order span the same time."
        )
