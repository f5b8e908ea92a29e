from .estimates import extract_labels
from .linear import apply_inverse_labels
from .mem import apply_mem, apply_mem_labels
from .peaks import find_active_regions

__all__ = [
    "apply_inverse_labels",
    "apply_mem",
    "apply_mem_labels",
    "extract_labels",
    "find_active_regions",
]
