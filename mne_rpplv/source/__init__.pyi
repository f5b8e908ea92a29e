from ._apply_inverse_labels import apply_inverse_labels
from ._apply_mem import apply_mem, apply_mem_labels
from ._extract_labels import extract_labels
from ._find_active_regions import find_active_regions

__all__ = [
    "apply_inverse_labels",
    "apply_mem",
    "apply_mem_labels",
    "extract_labels",
    "find_active_regions",
]
