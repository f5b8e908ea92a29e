"""Where ``ComputedRaw`` stood before it moved among the adapters."""

from ...._adapters.input.computed_raw import ComputedRaw

__all__ = ["ComputedRaw"]
