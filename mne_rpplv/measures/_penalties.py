"""The values of ``sparsity`` and ``smoothness`` for each band."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from .._checks import check_number
from ..adapters import Analysis


def resolve_penalties(
    analysis: Analysis,
    pool: Callable[[Any], NDArray[Any]],
    *,
    analytic: bool,
    sparsity: float | str,
    smoothness: float | str,
    penalty: str,
) -> dict[str, Any]:
    """Give flat settings for ``attrs``, with each penalty as a list over bands."""
    n_bands = len(analysis.bands)
    return {
        "sparsity": [check_number("sparsity", sparsity, at_least=0)] * n_bands,
        "smoothness": [check_number("smoothness", smoothness, at_least=0)] * n_bands,
    }
