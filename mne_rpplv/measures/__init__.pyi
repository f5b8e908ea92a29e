from .plv import phase_locking_value

__all__ = [
    "phase_locking_value",
]
