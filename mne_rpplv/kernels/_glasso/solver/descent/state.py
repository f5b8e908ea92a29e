"""The state of the descent: how it begins, how it is swept and how it is judged."""

import threading
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ...._common.matrices import adjoint, diagonals, invert, outer
from ...problem import Problem
from ..certificate import Certificate, judge
from ..loops import Array
from ..sparse_rows import Product, aligned_zeros, flat, make_product
from ..workers import Workers
from .forces import bound_forces
from .rows import State, sweep_rows

_BUDGET = 300  # updates of each entry, which cost about as much as the ADMM
_MAX_SPARSITY = 1e12  # at unit scale; its square must fit in single precision
_ROUNDING_MARGIN = 8
# The error allowed in a regression, relative to the last sweep's change.
_ERROR_ALONE, _ERROR_TIED = 0.1, 0.25
_POOLED_WINDOWS, _POOLED_SWEEPS = 4, 4
_MIN_PROBED = 8  # windows, from which one is certified before all are
_PROBE_MARGIN = 1.3  # the worst window's residual over that of the probed one


class Descent:
    """Hold the data, the fitted covariances W and the rows of Ω, at unit scale.

    Entries (i, j) and (j, i) belong to different rows, and agree only at the optimum.
    """

    def __init__(
        self, problem: Problem, unit: float, real: DTypeLike, workers: Workers
    ) -> None:
        self._problem, self._unit, self._workers = problem, unit, workers
        shape = problem.covariances.shape
        kind = np.result_type(real, 1j if np.iscomplexobj(problem.covariances) else 1)
        self._data, self._fitted, self._rows = (
            aligned_zeros(shape, kind) for _ in range(3)
        )
        self._support = np.zeros((0, 0, 0), bool)
        if problem.support is not None:
            self._support = np.ascontiguousarray(problem.support)
        self._sparsity = min(problem.sparsity / unit, _MAX_SPARSITY)
        self._link = 2 * problem.smoothness / unit / unit
        self._budgets = np.full(shape[0], _BUDGET * shape[1] ** 2)
        self.changes = np.full(shape[0], min(max(self._sparsity, 1e-3), 1) / 3)
        self._variances = diagonals(problem.covariances) / unit
        self._rooms: dict[int, tuple[Array, Array, Product]] = {}  # for each thread
        self.largest = 0.0  # of the diagonal entries of Ω
        self.rounding = 0.0  # a change that cannot fall much further in this type

    def begin(self, start: Array | None) -> None:
        """Take in the data, and start from these precisions or from a rough guess."""
        self._workers.share_windows(self._load, self._data)
        is_long = len(self._data) >= 2 * _POOLED_WINDOWS
        is_cold = start is None and not len(self._support)
        if not (is_cold and self._link and is_long and self._begin_pooled()):
            self._workers.share_windows(partial(self._begin, start), self._data)
        self._take_stock()

    def _take_stock(self) -> None:
        diagonal, eps = diagonals(self._rows), np.finfo(self._rows.dtype).eps
        self.largest = float(diagonal.max())
        inflation = (diagonal * self._variances).max()
        self.rounding = float(_ROUNDING_MARGIN * eps * inflation)

    def _load(self, windows: slice) -> None:
        data = flat(self._covariances(windows))
        np.divide(data, self._unit, out=flat(self._data[windows]), casting="same_kind")

    def _covariances(self, windows: slice) -> Array:
        """Return the data as given, with any pull on the first window."""
        data, pull = self._problem.covariances[windows], self._problem.pull
        if windows.start > 0 or pull is None:
            return data
        return np.concatenate([data[:1] + pull, data[1:]])

    def _begin(self, start: Array | None, windows: slice) -> None:
        data = self._problem.covariances[windows] / self._unit
        allowed = self._support[windows] if len(self._support) else np.True_
        if start is None:
            identity = np.eye(data.shape[1])
            self._rows[windows] = identity / diagonals(data)[:, None]
            offset = data * (identity - 1)
        else:
            self._rows[windows] = start[windows] * self._unit * allowed
            fitted = invert(start[windows] * self._unit)
            if self._link:
                self._fitted[windows] = fitted
                return
            offset = fitted * outer(np.sqrt(diagonals(data) / diagonals(fitted))) - data
        # Between two positive matrices and within the bounds, W stays positive.
        largest = np.abs(offset).max((1, 2), where=allowed, initial=1e-10)
        share = np.clip(self._sparsity / largest, 1e-3, 1)
        self._fitted[windows] = data + share[:, None, None] * offset

    def _begin_pooled(self) -> bool:
        """Start from a rough fit to means of windows: slow changes settle last."""
        covariances, size = self._problem.covariances, _POOLED_WINDOWS
        means = np.empty_like(covariances[::size])

        def pool(groups: slice) -> None:
            for group in range(groups.start, groups.stop):
                covariances[group * size :][:size].mean(axis=0, out=means[group])

        self._workers.share(pool, len(means))
        smoothness = self._problem.smoothness / size**2
        problem = replace(
            self._problem, covariances=means, smoothness=smoothness, pull=None
        )
        pooled = Descent(problem, self._unit, self._data.real.dtype, self._workers)
        pooled.begin(None)
        if not all(np.isfinite(pooled.sweep(0.0)) for _ in range(_POOLED_SWEEPS)):
            return False

        def spread(windows: slice) -> None:
            for window in range(windows.start, windows.stop):
                self._rows[window] = pooled._rows[window // size]
                self._fitted[window] = pooled._fitted[window // size]

        self._workers.share(spread, len(covariances))
        return True

    def sweep(self, enough: float) -> float:
        """Sweep the windows at or next to a change above ``enough``.

        Even windows go first and odd ones next, so threads may share them in any way.
        Return the largest change, which is infinite if a window has failed.
        """
        flats = flat(self._data), flat(self._rows), flat(self._fitted)
        state = State(
            self._rows, self._fitted, *flats, self._support, self.changes, self._budgets
        )
        error = _ERROR_TIED if self._link else _ERROR_ALONE
        stride = 2 if self._link else 1
        for first in range(stride):
            nearby = self.changes.copy()
            if self._link:
                nearby[1:] = np.maximum(nearby[1:], self.changes[:-1])
                nearby[:-1] = np.maximum(nearby[:-1], self.changes[1:])
            is_unsettled = nearby[first::stride] > enough / stride
            windows = first + stride * np.flatnonzero(is_unsettled)
            accuracies = np.maximum(error * nearby, self.rounding)
            task = partial(self._sweep, state, windows, accuracies)
            self._workers.share(task, len(windows))
        self._take_stock()
        return float(self.changes.max())

    def _sweep(
        self, state: State, windows: Array, accuracies: Array, share: slice
    ) -> None:
        if (thread := threading.get_ident()) not in self._rooms:
            linear = np.empty_like(self._data[0, 0])
            product = make_product(len(linear), linear.dtype)
            self._rooms[thread] = linear, flat(linear), product
        real = state.flat_data.dtype.type
        weights = real(self._sparsity), self._link
        sweep_rows(windows[share], accuracies, state, *weights, *self._rooms[thread])

    def use_double_precision(self) -> None:
        """Go on in double precision."""
        kind = self._problem.covariances.dtype
        if self._data.dtype != kind:
            self._rooms.clear()
            self._data = np.empty(self._data.shape, kind)
            self._workers.share_windows(self._load, self._data)
            self._rows = self._rows.astype(kind)
            self._fitted = self._fitted.astype(kind)
            # Windows that seemed settled were so only within the old rounding.
            np.maximum(self.changes, self.rounding, out=self.changes)
            self._take_stock()

    def probe(self) -> float:
        """Predict the KKT residual from the window that changed most, if it pays."""
        if len(self._rows) < _MIN_PROBED:
            return 0.0
        window = int(self.changes.argmax())
        around = slice(max(window - 1, 0), window + 2)
        precision = self._precision(around)
        residual, _ = self._judge(precision, slice(window, window + 1), around.start)
        return _PROBE_MARGIN * float(residual[0])

    def certify(self) -> Certificate:
        """Return the estimate in the problem's units, and the evidence for it."""
        precision = np.empty_like(self._problem.covariances)
        residuals, gaps = np.empty((2, len(precision)))

        def read(windows: slice) -> None:
            precision[windows] = self._precision(windows)

        def assess(windows: slice) -> None:
            residuals[windows], gaps[windows] = self._judge(precision, windows, 0)

        self._workers.share_windows(read, precision)
        self._workers.share_windows(assess, precision)
        return Certificate(
            precision, float(residuals.max()), max(float(gaps.sum()), 0.0)
        )

    def _precision(self, windows: slice) -> Array:
        rows = self._rows[windows]
        return np.add(rows, adjoint(rows), order="C") * np.float64(0.5 / self._unit)

    def _judge(
        self, precision: Array, windows: slice, first: int
    ) -> tuple[Array, Array]:
        """Judge these windows, given the precisions from window ``first`` on."""
        problem, data = self._problem, self._covariances(windows)
        dual = self._fitted[windows] * np.float64(self._unit)
        apart, slack = np.zeros((2, len(dual)))
        offset = windows.start - first
        primal = precision[offset : offset + len(dual)]
        weights = problem.sparsity, 2 * problem.smoothness
        scale = diagonals(primal) ** -0.5
        support = self._support[windows]
        bound_forces(
            dual, data, precision, offset, scale, support, *weights, apart, slack
        )
        residuals, gaps = judge(primal, dual)
        return np.maximum(residuals, apart), gaps + slack
