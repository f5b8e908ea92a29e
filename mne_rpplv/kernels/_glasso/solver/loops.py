"""How the solver's loops are compiled."""

from typing import Any

from numpy.typing import NDArray

from ..._common.compiler import compiler, inner_compiler

Array = NDArray[Any]

# Reordered sums let loops use vector instructions; infinities keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
compiled = compiler(**_OPTIONS)
# Loops that make no array need not count references, which is slow to compile and run.
compiled_in_place = compiler(_nrt=False, **_OPTIONS)
inner = inner_compiler(_nrt=False, **_OPTIONS)
