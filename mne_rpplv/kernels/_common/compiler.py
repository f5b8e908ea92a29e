"""The one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit
from numba.extending import register_jitable

Loop = Callable[..., Any]


def compiler(**options: Any) -> Callable[[Loop], Loop]:
    """Return a decorator that compiles a loop with numba, to run without the GIL.

    The machine code is cached on disk. Where no folder can be written, as in many
    containers, each process compiles it anew. ``options`` go to `numba.njit`.
    """

    def decorate(loop: Loop) -> Loop:
        try:
            return njit(cache=True, nogil=True, **options)(loop)
        except RuntimeError:  # numba found no folder for its cache.
            return njit(nogil=True, **options)(loop)

    return decorate


def inner_compiler(**options: Any) -> Callable[[Loop], Loop]:
    """Return a decorator for a loop that only other compiled loops call.

    It needs no entry from Python, so it compiles faster, and is cached with them.
    """
    decorate: Callable[[Loop], Loop] = register_jitable(**options)
    return decorate
