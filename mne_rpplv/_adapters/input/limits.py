"""Refusals of work that cannot fit, made before anything is allocated."""

import os

from mne.utils import sizeof_fmt

_MAX_NODES = 2000
_BYTES_PER_VALUE = 8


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


def check_result_size(n_networks: int, n_nodes: int) -> None:
    """Raise where the result alone would exceed the machine's memory."""
    if not hasattr(os, "sysconf"):  # Windows refuses the allocation itself.
        return
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    size = n_networks * n_nodes**2 * _BYTES_PER_VALUE
    if size > memory:
        raise ValueError(
            f"{n_networks} networks of {n_nodes} nodes need {sizeof_fmt(size)}, and "
            f"this machine has {sizeof_fmt(memory)}. Use longer windows, less overlap, "
            "tmin and tmax, or fewer nodes (picks, or labels for sources)."
        )
