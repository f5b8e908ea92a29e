from .estimates import extract_labels
from .linear import apply_inverse_labels
from .peaks import find_active_regions

__all__ = [
    "apply_inverse_labels",
    "extract_labels",
    "find_active_regions",
]
