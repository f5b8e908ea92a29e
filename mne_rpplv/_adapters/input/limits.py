"""Refusals of work that cannot fit, made before anything is allocated."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from mne.utils import sizeof_fmt

_MAX_NODES = 2000
_BYTES_PER_VALUE = 8
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_is_in_parts = ContextVar("is_in_parts", default=False)


def check_node_count(n_nodes: int) -> None:
    """Raise for fewer than two nodes, or for a whole source space."""
    if n_nodes < 2:
        raise ValueError(
            f"A network needs at least 2 nodes, got {n_nodes}. Check picks, the "
            'channel types and info["bads"].'
        )
    if n_nodes > _MAX_NODES:
        size = sizeof_fmt(n_nodes**2 * _BYTES_PER_VALUE)
        raise ValueError(
            f"The data has {n_nodes} nodes and the limit is {_MAX_NODES}: every "
            f"window's network would need {size}, and several times that to compute. "
            "Reduce a source space to labels with mne_rpplv.source.extract_labels or "
            "apply_inverse_labels. An array must have shape ([n_epochs,] n_nodes, "
            "n_times)."
        )


def memory_limit() -> float:
    """Give the bytes that this process may use: the machine's, or its container's."""
    if not hasattr(os, "sysconf"):  # Windows refuses the allocation itself.
        return math.inf
    machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([machine, *_group_limits()])


def result_bytes(n_networks: int, n_nodes: int) -> int:
    """Give the size of a result in memory."""
    return n_networks * n_nodes**2 * _BYTES_PER_VALUE


def check_result_size(n_networks: int, n_nodes: int) -> None:
    """Raise where the result alone would exceed the memory."""
    size, memory = result_bytes(n_networks, n_nodes), memory_limit()
    if size > memory and not _is_in_parts.get():
        raise ValueError(
            f"{n_networks} networks of {n_nodes} nodes need {sizeof_fmt(size)}, and "
            f"this machine has {sizeof_fmt(memory)}. Use longer windows, less overlap, "
            "tmin and tmax, or fewer nodes (picks, or labels for sources). The command "
            "line's --split SECONDS analyses a recording of any length in parts."
        )


@contextmanager
def in_parts() -> Iterator[None]:
    """Lift the limit on the result, for windows that are never computed at once."""
    token = _is_in_parts.set(True)
    try:
        yield
    finally:
        _is_in_parts.reset(token)


def _group_limits() -> Iterator[int]:
    """Yield the limits of Linux's control groups, which Docker and Slurm set."""
    lines = []
    with suppress(OSError):
        lines = _OWN_GROUPS.read_text().splitlines()
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:
            root, name = _GROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            root, name = _GROUPS / "memory", "memory.limit_in_bytes"
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # No limit is spelled "max".
                yield int((root / folder / name).read_text())
